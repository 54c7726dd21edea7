using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Minting;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Operations.States;

/// <summary>Reads what a <see cref="RoomState"/> is worked out from.</summary>
internal sealed class RoomStates(Database database, Standings standings, TimeProvider time)
{
    /// <summary>How long a refusal or a call shows that someone is still trying.</summary>
    public static readonly TimeSpan Lately = TimeSpan.FromMinutes(30);

    /// <summary>These say nothing of the call that was sent, and must not hide an earlier refusal that does.</summary>
    private static readonly string[] Passing = [RefusalCodes.WorkshopPaused, RefusalCodes.LedgerUnavailable];

    private static readonly string[] NoMistakes =
    [
        .. Passing,
        RefusalCodes.UpstreamAccount,
        RefusalCodes.UpstreamUnavailable,
        RefusalCodes.UpstreamPrice,
        RefusalCodes.UpstreamQuota,
        RefusalCodes.KeyBudgetExhausted,
        RefusalCodes.GroupBudgetExhausted,
        RefusalCodes.WorkshopBudgetExhausted,
        RefusalRow.CutShort,
        RefusalRow.AtLimit,
    ];

    public Task<RoomState> ReadAsync(Workshop workshop) =>
        ReadAsync(workshop, db => db.Set<RefusalRow>().Where(row => row.Workshop == workshop.Slug));

    /// <summary>Good for this key alone.</summary>
    /// <param name="recent">Its refusals, newest first. Most keys have none, and are spared a query.</param>
    public async Task<RoomState> ReadAsync(Workshop workshop, string keyId, IReadOnlyList<RefusalRow> recent) =>
        recent is [var latest, ..] && latest.At > time.GetUtcNow() - Lately
            ? await ReadAsync(workshop, db => db.Set<RefusalRow>().Where(row => row.KeyId == keyId))
            : new(workshop, await standings.OfWorkshopAsync(workshop), time.GetUtcNow());

    private async Task<RoomState> ReadAsync(Workshop workshop, Func<LedgerDb, IQueryable<RefusalRow>> among)
    {
        var now = time.GetUtcNow();
        var streaks = await database.ReadAsync(db => StreaksAsync(db, among(db), now - Lately));
        return new(workshop, await standings.OfWorkshopAsync(workshop), now, streaks);
    }

    private static Task<Dictionary<string, Streak>> StreaksAsync(
        LedgerDb db,
        IQueryable<RefusalRow> among,
        DateTimeOffset since
    )
    {
        var unanswered = db.Set<RefusalRow>()
            .Where(row =>
                !db.Set<UsageRow>()
                    .Any(call =>
                        call.KeyId == row.KeyId && call.Id.CompareTo(row.Id) > 0 && call.Outcome != Outcome.Failed
                    )
            );
        return among
            .Where(row => row.At > since && !Passing.Contains(row.Code))
            .GroupBy(row => row.KeyId)
            .Select(rows => new { KeyId = rows.Key, Id = rows.Max(row => row.Id) })
            .Join(
                unanswered,
                latest => new { latest.KeyId, latest.Id },
                row => new { row.KeyId, Id = (string?)row.Id },
                (_, row) => row
            )
            .Select(latest => new Streak(
                latest,
                NoMistakes.Contains(latest.Code)
                    ? 0
                    : unanswered.Count(row =>
                        row.KeyId == latest.KeyId && row.At > since && !NoMistakes.Contains(row.Code)
                    )
            ))
            .ToDictionaryAsync(streak => streak.Latest.KeyId);
    }
}
