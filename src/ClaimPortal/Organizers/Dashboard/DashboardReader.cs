using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.States;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Organizers.Attention;
using Minter.Ledger;
using Minter.Ledger.Minting;
using Minter.Ledger.SignIn;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>One model in the workshop's current period.</summary>
public sealed record ModelSpend(
    string Model,
    long Requests,
    long CostNanos,
    long Failed,
    long Estimated,
    long EstimatedNanos,
    long Overruns,
    long OverrunNanos
);

/// <param name="Reach">What the keys that are out can still spend. Null for no bound.</param>
/// <param name="Irregular">The latest requests of each outcome but the exact one, newest first.</param>
public sealed record DashboardView(
    ClaimStanding Standing,
    DateTimeOffset Now,
    AttentionView Attention,
    BurnRate BurnRate,
    KeyReach? Reach,
    SpendHistory History,
    IReadOnlyList<ModelSpend> Models,
    IReadOnlyList<UsageRow> Irregular,
    IReadOnlyList<RefusalCount> Refusals,
    AttendeePage Attendees,
    MintOverview? Minting,
    IReadOnlyList<SignInRefusal> RefusedSignIns
)
{
    public Workshop Workshop => Standing.Workshop;

    internal RoomState Room => new(Workshop, Standing.Pool, Now);
}

public sealed record OverviewView(
    IReadOnlyList<string> Warnings,
    IReadOnlyList<ClaimStanding> Workshops,
    IReadOnlyList<SignInRefusal> RefusedSignIns
);

/// <summary>Reads the tables of totals and never scans the usage rows, so its cost does not grow with them.</summary>
internal sealed class DashboardReader(
    ILedger ledger,
    Database database,
    WorkshopCatalog catalog,
    ClaimStandings claimStandings,
    RefusalLog refusals,
    AttendeeTable table,
    Warnings warnings,
    AttentionReader attention,
    RoomStates rooms,
    StuckPeople stuckPeople,
    MintReports minting,
    SignInBook signIns
)
{
    private const int LatestOfEachOutcome = 4;

    public async Task<OverviewView> ReadAllAsync()
    {
        List<ClaimStanding> standings = [];
        foreach (
            var workshop in catalog
                .All.OrderBy(workshop => workshop.StartsAt)
                .ThenBy(workshop => workshop.Slug, StringComparer.Ordinal)
        )
        {
            standings.Add(await claimStandings.ReadAsync(workshop));
        }

        return new(
            await warnings.OfAllAsync(),
            [.. standings.OrderBy(standing => standing.State == ClaimState.Closed)],
            await signIns.RefusalsAsync()
        );
    }

    public async Task<DashboardView> ReadAsync(Workshop workshop, TableQuery query)
    {
        await ledger.FlushAsync();
        var refused = await refusals.CountsAsync(workshop.Slug);
        var room = await rooms.ReadAsync(workshop);
        var stuck = await stuckPeople.ReadAsync(room);
        var minted = await minting.OverviewAsync(workshop);
        var standing = await claimStandings.ReadAsync(workshop);
        var now = room.Now;
        var (burnRate, history, models, irregular) = await database.ReadAsync(async db =>
            (
                await BurnRate.ReadAsync(db, workshop, now),
                await SpendHistory.ReadAsync(db, workshop, now),
                await ByModelAsync(db, workshop, standing.Pool.Window),
                await IrregularAsync(db, workshop)
            )
        );
        return new(
            standing,
            now,
            await attention.ReadAsync(standing, room, minted, stuck),
            burnRate,
            burnRate.NanosPerHour > 0 || workshop.BudgetReset != ResetPeriod.Never
                ? await database.ReadAsync(db =>
                    KeyReach.ReadAsync(db, workshop, standing.Pool.Refills.Last(null, now), now)
                )
                : null,
            history,
            models,
            irregular,
            refused,
            await table.ReadAsync(room, query, stuck),
            minted,
            await signIns.RefusalsAsync()
        );
    }

    private static async Task<List<ModelSpend>> ByModelAsync(LedgerDb db, Workshop workshop, long window)
    {
        var models = await db.Set<UsageDay>()
            .Where(day =>
                day.Workshop == workshop.Slug && day.KeyId == UsageTotals.WholeWorkshop && day.WindowId == window
            )
            .GroupBy(day => day.Model)
            .Select(days => new ModelSpend(
                days.Key,
                days.Sum(day => day.Requests),
                days.Sum(day => day.CostNanos),
                days.Sum(day => day.FailedRequests),
                days.Sum(day => day.EstimatedRequests),
                days.Sum(day => day.EstimatedNanos),
                days.Sum(day => day.OverrunRequests),
                days.Sum(day => day.OverrunNanos)
            ))
            .ToListAsync();
        return
        [
            .. models.OrderByDescending(model => model.CostNanos).ThenBy(model => model.Model, StringComparer.Ordinal),
        ];
    }

    private static async Task<List<UsageRow>> IrregularAsync(LedgerDb db, Workshop workshop)
    {
        List<UsageRow> rows = [];
        foreach (var outcome in Enum.GetValues<Outcome>().Except([Outcome.Exact]))
        {
            // The test against Outcome.Exact looks redundant, but lets the database use the partial index.
            rows.AddRange(
                await db.Set<UsageRow>()
                    .Where(row =>
                        row.Workshop == workshop.Slug && row.Outcome > Outcome.Exact && row.Outcome == outcome
                    )
                    .OrderByDescending(row => row.Id)
                    .Take(LatestOfEachOutcome)
                    .ToListAsync()
            );
        }

        return [.. rows.OrderByDescending(row => row.Id, StringComparer.Ordinal)];
    }
}
