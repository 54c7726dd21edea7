using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Auditing;
using Minter.Ledger.Rosters;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>Groups that are out of money, and people on the roster who have no key.</summary>
internal sealed class ClassNeeds(Database database, GroupOperations groups, TimeProvider time)
{
    private const int MostGroups = 20;

    private readonly ConcurrentDictionary<string, (object AsOf, int Count)> _unclaimed = new();

    /// <summary>Those that were lately refused, and have had neither more money nor an answer since.</summary>
    public async Task<IEnumerable<Need>> OfGroupsAsync(Workshop workshop)
    {
        var since = time.GetUtcNow().AddMinutes(-30);
        var refused = await database.ReadAsync(db =>
            db.Set<RefusalRow>()
                .Where(row =>
                    row.Workshop == workshop.Slug && row.At >= since && row.Code == RefusalCodes.GroupBudgetExhausted
                )
                .Join(
                    db.Set<KeyRow>().Where(key => key.GroupName != null),
                    row => row.KeyId,
                    key => key.Id,
                    (row, key) => new { key.GroupName, row.At }
                )
                .GroupBy(row => row.GroupName!)
                .Select(rows => new { Name = rows.Key, At = rows.Max(row => row.At) })
                .ToDictionaryAsync(group => group.Name, group => group.At)
        );
        return (refused.Count == 0 ? [] : await groups.ListAsync(workshop, [.. refused.Keys]))
            .Where(group =>
                group.Status.LimitNanos is not null
                && refused[group.Row.Name] > group.Row.ChangedAt
                && refused[group.Row.Name] >= group.Status.LastHeldAt
            )
            .Take(MostGroups)
            .Select(group => Of(workshop, group.Status) with { At = refused[group.Row.Name] });
    }

    public async Task<IEnumerable<Need>> OfRosterAsync(ClaimStanding standing) =>
        standing.State == ClaimState.Open
        && await database.ReadAsync(db => CountUnclaimedAsync(db, standing)) is > 0 and var count
            ?
            [
                new(
                    "unclaimed",
                    $"{Wording.Number(count)} on the roster {(count == 1 ? "has" : "have")} no key yet",
                    "Claims are open.",
                    new Fix("See who", $"{standing.Workshop.AdminUrl()}/roster")
                ),
            ]
            : [];

    /// <summary>
    /// The dashboard asks every second, but only a claim or an audited action changes the count. So it is kept until one of those
    /// happens, and for a minute at most, since audit entries can commit out of their order.
    /// </summary>
    private async Task<int> CountUnclaimedAsync(LedgerDb db, ClaimStanding standing)
    {
        var slug = standing.Workshop.Slug;
        var asOf = new
        {
            standing.KeysIssued,
            LastAction = await db.Set<AuditEntry>()
                .Where(entry => entry.Workshop == slug)
                .MaxAsync(entry => (long?)entry.Id),
            Minute = time.GetUtcNow().UtcTicks / TimeSpan.TicksPerMinute,
        };
        if (_unclaimed.TryGetValue(slug, out var known) && known.AsOf.Equals(asOf))
        {
            return known.Count;
        }

        var count = await RosterBook.Entries(db, slug).CountAsync(entry => entry.KeyId == null);
        _unclaimed[slug] = (asOf, count);
        return count;
    }

    private static Need Of(Workshop workshop, GroupStatus group)
    {
        // Half as much again, in whole dollars.
        var raised = Math.Min(
            Nanos.MaxDollars,
            (Math.Max(group.LimitNanos!.Value, group.SpentNanos) * 3 / 2 / Nanos.PerDollar) + 1
        );
        return new(
            $"group-{KeySecret.Hash(group.Name)[..12]}",
            $"The group {group.Name} is out of money",
            $"{Amounts.Showing(group.SpentNanos).Spent(group.SpentNanos)} of {Nanos.Format(group.LimitNanos.Value)} is spent, "
                + "and the rest does not cover its members' calls.",
            new(
                $"Raise it to {Nanos.Format(raised * Nanos.PerDollar)}",
                $"{workshop.AdminUrl()}/groups",
                [("name", group.Name), ("limit_usd", $"{raised}")]
            ),
            new("Choose", $"{workshop.AdminUrl()}/roster#groups")
        );
    }
}
