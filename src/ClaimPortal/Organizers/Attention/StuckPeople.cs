using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.States;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Attention;

/// <param name="Wish">The budget that they are waiting to have raised.</param>
/// <param name="IsPresent">Whether they have called lately. If not, they have probably left and need no help.</param>
internal sealed record StuckKey(KeyState State, Payer? Wish, bool IsPresent)
{
    public KeyRow Key => State.Status.Key;

    public bool HasAsked => Wish is not null;

    public bool IsOutOfMoney => State.IsStoppedBy(Payer.Key);

    /// <summary>Whether it has money, and lacks only the bound of a call that an estimate would have served.</summary>
    public bool WantsEstimate => State is { Condition: KeyCondition.TooLittle, Refusal.EstimateNanos: not null };

    public bool IsRefusedAgain => State.Mistakes >= StuckPeople.Again && !IsOutOfMoney;
}

/// <summary>Finds who cannot go on. The database narrows the keys down, and <see cref="RoomState"/> decides.</summary>
internal sealed class StuckPeople(Database database, Standings standings)
{
    public const int Again = 3;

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
    public async Task<List<StuckKey>> ReadAsync(RoomState room)
    {
        var workshop = room.Workshop;
        var (asking, keys) = await database.ReadAsync(async db =>
        {
            var oldest = room.Now - AskOperations.Life;
            var asking = await db.Set<Attendee>()
                .Where(attendee =>
                    attendee.Workshop == workshop.Slug && attendee.AskedAt >= oldest && attendee.DeclinedAt == null
                )
                .ToDictionaryAsync(attendee => attendee.KeyId);
            var ids = room
                .RefusedKeyIds.Union(asking.Keys)
                .Union(await NearlySpent(db, workshop).ToListAsync())
                .ToList();
            return (
                asking,
                await Live(db, workshop)
                    .Where(key => EF.Parameter(ids).Contains(key.Id))
                    .OrderBy(key => key.Id)
                    .ToListAsync()
            );
        });

        var stuck =
            from status in await standings.OfKeysAsync(workshop, keys)
            let state = room.Of(status)
            let asker = asking.GetValueOrDefault(status.Key.Id)
            select new StuckKey(
                state,
                state.Condition != KeyCondition.Expired
                && AskOperations.StateOf(asker, state, room.Now) == AskState.Waiting
                    ? asker.AskedFor
                    : null,
                IsPresent: room.RefusedKeyIds.Contains(status.Key.Id)
                    || !workshop.Can.MeterCalls
                    || (status.LastUsedAt ?? status.Key.CreatedAt) > room.Now - RoomStates.Lately
            );
        return [.. stuck.Where(key => key.HasAsked || key.IsRefusedAgain || key.State.Lacking.Count > 0)];
    }

    private static IQueryable<KeyRow> Live(LedgerDb db, Workshop workshop) =>
        db.Set<KeyRow>().Where(key => key.Workshop == workshop.Slug && key.RevokedAt == null);

    /// <summary>
    /// Keys whose own or group's budget may be spent. It goes by the dearest model and by each balance's last recorded period, so it
    /// finds too many and never too few.
    /// </summary>
    private static IQueryable<string> NearlySpent(LedgerDb db, Workshop workshop)
    {
        var budget = workshop.BudgetNanos;
        var groupBudget = workshop.GroupBudgetNanos;
        var least = workshop.Models.Max(LeastCall.NanosOf);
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
                || (
                    key.GroupName != null
                    && (key.GroupLimitNanos ?? groupBudget) - least
                        < (
                            spent
                                .Where(row =>
                                    row.KeyId == GroupRow.AccountPrefix + (key.GroupEarlierName ?? key.GroupName)
                                )
                                .Select(row => (long?)row.Nanos)
                                .FirstOrDefault()
                            ?? 0
                        )
                )
            )
            .Select(key => key.Id);
    }
}
