using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger;
using Minter.Ledger.Alerts;
using Minter.Ledger.Minting;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Alerts;

/// <summary>Records each running workshop's alerts as they fall due. It does so under a lock, so each is recorded once.</summary>
internal sealed class AlertWatch(
    WorkshopCatalog catalog,
    Database database,
    ClaimStandings standings,
    CapEnd capEnd,
    ProviderHealth health,
    MintReports minting,
    TimeProvider time
)
{
    /// <summary>How many of a workshop's latest alerts the rules look at.</summary>
    private const int Remembered = 500;

    public async Task RaiseAsync()
    {
        foreach (
            var workshop in catalog.All.Where(workshop =>
                workshop.IsActive && !(workshop.KeysExpireAt <= time.GetUtcNow())
            )
        )
        {
            await RaiseAsync(workshop);
        }
    }

    private async Task RaiseAsync(Workshop workshop)
    {
        var standing = await standings.ReadAsync(workshop);
        var hasEnded = await capEnd.IsReachedAsync(standing);
        var provider = await ProviderAsync(workshop);
        async Task<List<AlertRow>> DueAsync(LedgerDb db)
        {
            var earlier = await db.Set<AlertRow>()
                .AsNoTracking()
                .Where(alert => alert.Workshop == workshop.Slug)
                .OrderByDescending(alert => alert.Id)
                .Take(Remembered)
                .ToListAsync();
            earlier.Reverse();
            var rules = new AlertRules(standing, earlier, time.GetUtcNow());
            List<AlertRow> due = [];
            foreach (var alert in rules.OfSpend(hasEnded).Concat(rules.OfPlaces()).Concat(rules.OfProvider(provider)))
            {
                due.Add(RowOf(standing, alert, due.LastOrDefault() ?? earlier.LastOrDefault()));
            }

            return due;
        }

        if (await database.ReadAsync(DueAsync) is not [])
        {
            await database.WriteAsync(AlertOutbox.Scope, async db => db.AddRange(await DueAsync(db)));
        }
    }

    /// <summary>In mint mode Minter sees no requests, only its own calls to the provider, so it makes up ids from the time.</summary>
    private async Task<ProviderStanding> ProviderAsync(Workshop workshop)
    {
        if (await minting.OverviewAsync(workshop) is not { } overview)
        {
            return await health.ReadAsync(workshop);
        }

        const string Cause = "Keys cannot be made, changed or read there. The dashboard says why.";
        var now = time.GetUtcNow();
        var id = SortableId.Next("req_", now);
        return overview.Problems.Any()
            ? new([new(OutageKind.Failing, null, Cause, 1, id, now)], new Dictionary<string, string>())
            : new([], new Dictionary<string, string> { [""] = id });
    }

    private AlertRow RowOf(ClaimStanding standing, Alert alert, AlertRow? previous) =>
        new()
        {
            Id = SortableId.After(previous?.Id, "msg_", time.GetUtcNow()),
            Workshop = standing.Workshop.Slug,
            Type = alert.Type,
            Subject = alert.Subject,
            SpentNanos = standing.Pool.SpentNanos,
            Text = alert.Text,
            At = time.GetUtcNow(),
            NextTryAt = time.GetUtcNow(),
        };
}
