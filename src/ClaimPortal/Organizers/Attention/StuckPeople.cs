using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.Auditing;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <param name="Refusal">The latest of <paramref name="Refusals"/> since the key's last answer.</param>
/// <param name="IsPresent">Whether they have called lately. If not, they have probably left and need no help.</param>
internal sealed record StuckKey(
    KeyStatus Status,
    bool HasAsked,
    bool IsOutOfMoney,
    RefusalRow? Refusal,
    int Refusals,
    bool IsPresent
)
{
    public bool IsRefusedAgain => Refusals >= StuckPeople.Again && !IsOutOfMoney;
}

/// <summary>Finds who cannot go on. The database narrows the keys down, and their current balances in the ledger decide.</summary>
internal sealed class StuckPeople(Database database, Standings standings, TimeProvider time)
{
    public const int Again = 3;

    /// <summary>How long a refusal or a call shows that someone is still trying.</summary>
    private static readonly TimeSpan Lately = TimeSpan.FromMinutes(30);

    private static readonly string[] OfMoney = [RefusalCodes.KeyBudgetExhausted, RefusalRow.CutShort];

    /// <summary>These stop the whole room or a group, and are shown once.</summary>
    private static readonly string[] NotPersonal =
    [
        RefusalCodes.UpstreamAccount,
        RefusalCodes.UpstreamUnavailable,
        RefusalCodes.UpstreamPrice,
        RefusalCodes.UpstreamQuota,
        RefusalCodes.WorkshopBudgetExhausted,
        RefusalCodes.GroupBudgetExhausted,
        RefusalCodes.WorkshopPaused,
        RefusalCodes.LedgerUnavailable,
    ];

    private static readonly string[] ForEveryone =
    [
        TopUpOperations.AllAction,
        WorkshopOperations.AdjustAction,
        FileHistory.Action,
    ];

    /// <summary>Live keys with which no request has come, not even one that was refused.</summary>
    public static IQueryable<KeyRow> NeverCalled(LedgerDb db, Workshop workshop) =>
        Live(db, workshop)
            .Where(key =>
                !key.Disabled
                && !db.Set<BalanceRow>().Any(balance => balance.Workshop == key.Workshop && balance.KeyId == key.Id)
                && !db.Set<RefusalRow>().Any(refusal => refusal.KeyId == key.Id)
                && !db.Set<MintedKey>().Any(minted => minted.KeyId == key.Id && minted.TotalNanos > 0)
            );

    /// <summary>Oldest key first, so that rows do not move under the pointer when the page refreshes.</summary>
    public async Task<List<StuckKey>> ReadAsync(Workshop workshop)
    {
        var now = time.GetUtcNow();
        var (refused, asking, keys) = await database.ReadAsync(async db =>
        {
            var refused = await RefusedAsync(db, workshop, now - Lately);
            var oldest = now - AskOperations.Life;
            var asking = await db.Set<Attendee>()
                .Where(attendee =>
                    attendee.Workshop == workshop.Slug && attendee.AskedAt >= oldest && attendee.DeclinedAt == null
                )
                .ToDictionaryAsync(attendee => attendee.KeyId);
            var ids = refused.Keys.Union(asking.Keys).Union(await NearlySpent(db, workshop).ToListAsync()).ToList();
            return (
                refused,
                asking,
                await Live(db, workshop)
                    .Where(key => EF.Parameter(ids).Contains(key.Id))
                    .OrderBy(key => key.Id)
                    .ToListAsync()
            );
        });

        var stuck =
            from status in await standings.OfKeysAsync(workshop, keys)
            let condition = status.Condition(workshop, now)
            let refusals = refused.GetValueOrDefault(status.Key.Id)
            select new StuckKey(
                status,
                HasAsked: condition != KeyCondition.Expired
                    && AskOperations.StateOf(asking.GetValueOrDefault(status.Key.Id), status, now) == AskState.Waiting,
                IsOutOfMoney: condition == KeyCondition.UsedUp
                    || (
                        condition == KeyCondition.Active
                        && OfMoney.Contains(refusals.Latest?.Code)
                        && refusals.Latest!.At >= status.Reset.Start(now)
                    ),
                refusals.Latest,
                OfMoney.Contains(refusals.Latest?.Code) ? 0 : refusals.Count,
                IsPresent: refusals.Count > 0
                    || !workshop.Can.MeterCalls
                    || (status.LastUsedAt ?? status.Key.CreatedAt) > now - Lately
            );
        return [.. stuck.Where(key => key.HasAsked || key.IsOutOfMoney || key.IsRefusedAgain)];
    }

    private static IQueryable<KeyRow> Live(LedgerDb db, Workshop workshop) =>
        db.Set<KeyRow>().Where(key => key.Workshop == workshop.Slug && key.RevokedAt == null);

    /// <summary>Goes by each key's last recorded period, which may be over, so it can include keys that have since refilled.</summary>
    private static IQueryable<string> NearlySpent(LedgerDb db, Workshop workshop)
    {
        var budget = workshop.BudgetNanos;
        var least = ClaimStandings.LeastCallNanos(workshop);
        var spent = workshop.Can.MeterCalls
            ? db.Set<BalanceRow>()
                .Where(row => row.Workshop == workshop.Slug)
                .Select(row => new { row.KeyId, Nanos = row.WindowSpentNanos })
            : db.Set<MintedKey>()
                .Where(row => row.Workshop == workshop.Slug)
                .Select(row => new { row.KeyId, Nanos = row.SpentNanos });
        return Live(db, workshop)
            .Where(key =>
                (key.FollowsBudget ? budget + (key.LimitNanos ?? 0) : key.LimitNanos) - least
                < (spent.Where(row => row.KeyId == key.Id).Select(row => (long?)row.Nanos).FirstOrDefault() ?? 0)
            )
            .Select(key => key.Id);
    }

    /// <summary>The refusals since each key's last answer, unless the organizer has since acted on that key, or on all.</summary>
    private static async Task<Dictionary<string, (RefusalRow? Latest, int Count)>> RefusedAsync(
        LedgerDb db,
        Workshop workshop,
        DateTimeOffset since
    )
    {
        var streaks = db.Set<RefusalRow>()
            .Where(row => row.Workshop == workshop.Slug && row.At > since && !NotPersonal.Contains(row.Code))
            .Where(row =>
                !db.Set<UsageRow>()
                    .Any(call =>
                        call.KeyId == row.KeyId && call.Id.CompareTo(row.Id) > 0 && call.Outcome != Outcome.Failed
                    )
            )
            .GroupBy(row => row.KeyId)
            .Select(rows => new
            {
                KeyId = rows.Key,
                Id = rows.Max(row => row.Id),
                Count = rows.Count(),
            });
        var found = await streaks
            .Join(
                db.Set<RefusalRow>(),
                streak => new { streak.KeyId, streak.Id },
                row => new { row.KeyId, Id = (string?)row.Id },
                (streak, row) => new { Latest = row, streak.Count }
            )
            .ToListAsync();
        var acts = await db.Set<AuditEntry>()
            .Where(entry => entry.Workshop == workshop.Slug)
            .OrderByDescending(entry => entry.Id)
            .Take(found.Count == 0 ? 0 : 500)
            .ToListAsync();
        return found
            .Where(streak =>
                !acts.Exists(act =>
                    act.At >= streak.Latest.At && (act.KeyId == streak.Latest.KeyId || ForEveryone.Contains(act.Action))
                )
            )
            .ToDictionary(streak => streak.Latest.KeyId, streak => ((RefusalRow?)streak.Latest, streak.Count));
    }
}
