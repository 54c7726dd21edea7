using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Auditing;
using Minter.Ledger.Rosters;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <summary>People on the roster who have no key.</summary>
internal sealed class ClassNeeds(Database database, TimeProvider time)
{
    private readonly ConcurrentDictionary<string, (object AsOf, int Count)> _unclaimed = new();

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
}
