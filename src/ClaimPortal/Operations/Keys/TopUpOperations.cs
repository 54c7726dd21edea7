using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Sql;
using Minter.Ledger.TopUps;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>What to add to a key's limit.</summary>
/// <param name="IsForEveryPeriod">Otherwise it ends when the key next refills.</param>
public sealed record Raise(long Nanos, bool IsForEveryPeriod)
{
    public const string EveryPeriodField = "every_period";

    /// <summary>For the audit log.</summary>
    public string Note => IsForEveryPeriod ? ", every period" : "";
}

/// <summary>What a top-up of all keys would come to.</summary>
/// <param name="Id">Sent back with the confirmation, so that it happens once.</param>
/// <param name="LimitsNanos">Of those keys together, as they are now.</param>
/// <param name="Latest">The last top-up of all keys that stands.</param>
public sealed record TopUpPreview(string Id, Raise Raise, int Keys, decimal LimitsNanos, TopUpRow? Latest);

/// <param name="Skipped">The keys that keep their limit, because it was set after the top-up, or has refilled since.</param>
internal sealed record UndoneTopUp(TopUpRow TopUp, List<KeyRow> Lowered, List<KeyRow> Skipped);

/// <summary>Raises of limits that can be undone for a week.</summary>
internal sealed class TopUpOperations(KeyBook book, Database database, TimeProvider time)
{
    public const string AllAction = "top up all keys";

    private const string IdStart = "top_";
    private const int MaxIdLength = 64;
    private const int UndoableDays = 7;

    /// <summary>The same for every repeat of one request.</summary>
    public static string IdOf(RepeatableCreation repeatable, string keyId) =>
        IdStart + KeySecret.Hash(repeatable.CallerHash + keyId)[..32];

    public static Task<TopUpRow> RaiseOneAsync(KeyTransaction keys, KeyRow key, Raise raise, string? id) =>
        RaiseAsync(keys, id ?? NewId(keys.Now), raise, key.Id, [key]);

    public async Task<TopUpPreview> PreviewAsync(Workshop workshop, Raise raise)
    {
        var keys = await database.ReadAsync(db =>
            db.Set<KeyRow>().Where(key => key.Workshop == workshop.Slug && key.RevokedAt == null).ToListAsync()
        );
        var limits = keys.Select(key => key.LimitUnder(workshop.BudgetNanos)).OfType<long>().ToList();
        var latest = (await UndoableAsync(workshop)).FirstOrDefault();
        return new(NewId(time.GetUtcNow()), raise, limits.Count, limits.Sum(limit => (decimal)limit), latest);
    }

    /// <summary>Gives the top-up, also to a repeat. Keys that are claimed later get the workshop's budget alone.</summary>
    /// <param name="id">From the preview, if there was one.</param>
    /// <param name="shownLatest">The id of the preview's latest top-up, or empty for none. After another, this gives null.</param>
    public Task<TopUpRow?> TopUpAllAsync(
        Workshop workshop,
        Raise raise,
        string id,
        string? shownLatest,
        string actor
    ) => book.ChangeAsync<TopUpRow?>(workshop, async keys =>
        {
            var ownId = id.StartsWith(IdStart, StringComparison.Ordinal)
                ? Wording.Line(id, MaxIdLength)
                : NewId(keys.Now);
            if (await keys.Db.Set<TopUpRow>().FindAsync(ownId) is { } earlier)
            {
                return earlier;
            }

            var latest = await Undoable(keys.Db, workshop, keys.Now).FirstOrDefaultAsync();
            if (shownLatest is not null && latest is not null && latest.Id != shownLatest)
            {
                return null;
            }

            await TopUpBook.EndAtRefillsAsync(keys);
            var topUp = await RaiseAsync(
                keys,
                ownId,
                raise,
                null,
                await keys.Keys.Where(key => key.RevokedAt == null).ToListAsync()
            );
            if (topUp.Raised.Count > 0)
            {
                keys.Audit(actor, AllAction, detail: Describe(raise.Nanos, topUp.Raised.Count) + raise.Note);
            }

            return topUp;
        });

    /// <summary>The top-ups of all keys that a refill has not ended, newest first.</summary>
    public Task<List<TopUpRow>> UndoableAsync(Workshop workshop) =>
        database.ReadAsync(db => Undoable(db, workshop, time.GetUtcNow()).Take(5).ToListAsync());

    /// <summary>How far undoing a top-up of all keys would lower each key, by its id.</summary>
    public Task<Dictionary<string, long>> PreviewUndoAsync(Workshop workshop, string id) =>
        database.ReadAsync(async db =>
            await Undoable(db, workshop, time.GetUtcNow()).FirstOrDefaultAsync(row => row.Id == id) is { } topUp
                ? await TopUpBook.StillRaised(db, topUp).ToDictionaryAsync(key => key.Id, key => topUp.Raised[key.Id])
                : []
        );

    /// <summary>Null where there is nothing to undo. What has been spent of it stays spent.</summary>
    public Task<UndoneTopUp?> UndoAsync(Workshop workshop, string id, string actor) =>
        book.ChangeAsync<UndoneTopUp?>(workshop, async keys =>
        {
            if (
                await TopUps(keys.Db, workshop).FirstOrDefaultAsync(row => row.Id == id) is not { UndoneAt: null } topUp
            )
            {
                return null;
            }

            var ids = topUp.Raised.Keys.ToList();
            var raised = await keys
                .Keys.Where(key => EF.Parameter(ids).Contains(key.Id) && key.RevokedAt == null)
                .OrderBy(key => key.Id)
                .ToListAsync();
            var lowered = await TopUpBook.StillRaised(keys.Db, topUp).ToListAsync();
            await TopUpBook.UndoAsync(keys, topUp);
            keys.Audit(
                actor,
                topUp.KeyId is null ? "undo top-up of all keys" : "undo top-up",
                topUp.KeyId,
                Describe(topUp.Nanos, lowered.Count)
            );
            return new(topUp, lowered, [.. raised.ExceptBy(lowered.Select(key => key.Id), key => key.Id)]);
        });

    private static string NewId(DateTimeOffset now) => SortableId.Next(IdStart, now);

    private static async Task<TopUpRow> RaiseAsync(
        KeyTransaction keys,
        string id,
        Raise raise,
        string? keyId,
        List<KeyRow> chosen
    )
    {
        var oldest = keys.Now.AddDays(-UndoableDays);
        await TopUps(keys.Db, keys.Workshop).Where(row => row.At < oldest).ExecuteDeleteAsync();
        var topUp = new TopUpRow
        {
            Id = id,
            Workshop = keys.Workshop.Slug,
            At = keys.Now,
            Nanos = raise.Nanos,
            EndsAtRefill = !raise.IsForEveryPeriod,
            KeyId = keyId,
        };
        TopUpBook.Raise(keys, topUp, chosen);
        return topUp;
    }

    private static string Describe(long nanos, int keys) =>
        $"{Nanos.FormatExact(nanos)} each, for {Wording.Count(keys, "key")}";

    /// <summary>The other rows are estimates that were given back.</summary>
    private static IQueryable<TopUpRow> TopUps(LedgerDb db, Workshop workshop) =>
        db.Set<TopUpRow>().Where(row => row.Workshop == workshop.Slug && row.Id.StartsWith(IdStart));

    private static IQueryable<TopUpRow> Undoable(LedgerDb db, Workshop workshop, DateTimeOffset now)
    {
        var oldest = now.AddDays(-UndoableDays);
        return TopUps(db, workshop)
            .Where(row => row.KeyId == null && row.UndoneAt == null && row.At >= oldest)
            .Where(row =>
                !row.EndsAtRefill
                || db.Set<KeyRow>().Any(key => key.Workshop == row.Workshop && key.ToppedUpAt <= row.At)
            )
            .OrderByDescending(row => row.At)
            .ThenByDescending(row => row.Id);
    }
}
