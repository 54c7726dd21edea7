using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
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
    AddressOperations addresses,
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
        async Task<List<Alert>> DueAsync(LedgerDb db)
        {
            var earlier = await db.Set<AlertRow>()
                .AsNoTracking()
                .Where(alert => alert.Workshop == workshop.Slug)
                .OrderByDescending(alert => alert.Id)
                .Take(Remembered)
                .ToListAsync();
            earlier.Reverse();
            var rules = new AlertRules(standing, earlier, time.GetUtcNow());
            return [.. rules.OfSpend(hasEnded), .. rules.OfPlaces(), .. rules.OfProvider(provider)];
        }

        if (await database.ReadAsync(DueAsync) is not [])
        {
            var link = await addresses.StatedAsync() is { } origin ? $" {origin}{workshop.AdminUrl()}" : "";
            await database.WriteAsync(AlertOutbox.Scope, async db =>
                db.AddRange(
                    (await DueAsync(db)).Select(alert => RowOf(standing, alert with { Text = alert.Text + link }))
                )
            );
        }
    }

    /// <summary>In mint mode Minter sees no requests, only its own calls to the provider, so it makes up ids from the time.</summary>
    private async Task<ProviderStanding> ProviderAsync(Workshop workshop)
    {
        var now = time.GetUtcNow();
        return await minting.OverviewAsync(workshop) switch
        {
            null => await health.ReadAsync(workshop),
            var overview when overview.Problems.Any() => new(
                [
                    new(
                        null,
                        "Keys cannot be made, changed or read there. The dashboard says why.",
                        1,
                        SortableId.Next("req_", now),
                        now
                    ),
                ],
                null
            ),
            _ => new([], SortableId.Next("req_", now)),
        };
    }

    private AlertRow RowOf(ClaimStanding standing, Alert alert) =>
        new()
        {
            Id = SortableId.Next("msg_", time.GetUtcNow()),
            Workshop = standing.Workshop.Slug,
            Type = alert.Type,
            Subject = alert.Subject,
            SpentNanos = standing.Pool.SpentNanos,
            Text = alert.Text,
            At = time.GetUtcNow(),
            NextTryAt = time.GetUtcNow(),
        };
}
