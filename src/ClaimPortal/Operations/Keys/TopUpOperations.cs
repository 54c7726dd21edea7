using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Sql;
using Minter.Ledger.TopUps;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>What a top-up of all keys would come to.</summary>
/// <param name="Id">Sent back with the confirmation, so that it happens once.</param>
/// <param name="LimitsNanos">Of those keys together, as they are now.</param>
public sealed record TopUpPreview(string Id, long Nanos, int Keys, decimal LimitsNanos);

/// <summary>One-time raises of limits: a top-up of all keys, which can be undone, and giving an estimated charge back.</summary>
internal sealed class TopUpOperations(KeyBook book, Database database, ILedger ledger, TimeProvider time)
{
    public const string AllAction = "top up all keys";

    private const int UndoableDays = 7;

    public async Task<TopUpPreview> PreviewAsync(Workshop workshop, long nanos)
    {
        var keys = await database.ReadAsync(db =>
            db.Set<KeyRow>().Where(key => key.Workshop == workshop.Slug && key.RevokedAt == null).ToListAsync()
        );
        var limits = keys.Select(key => key.LimitUnder(workshop.BudgetNanos)).OfType<long>().ToList();
        return new(SortableId.Next("top_", time.GetUtcNow()), nanos, limits.Count, limits.Sum(limit => (decimal)limit));
    }

    /// <summary>False where no key has a limit. Keys that are claimed later get the workshop's budget alone.</summary>
    /// <param name="id">From the preview, if there was one.</param>
    public Task<bool> TopUpAllAsync(Workshop workshop, long nanos, string? id, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (id is not null && await keys.Db.Set<TopUpRow>().FindAsync(id) is { } earlier)
            {
                return earlier.UndoneAt is null;
            }

            var oldest = keys.Now.AddDays(-UndoableDays);
            await OfAllKeys(keys.Db, workshop).Where(row => row.At < oldest).ExecuteDeleteAsync();
            var topUp = new TopUpRow
            {
                Id = id ?? SortableId.Next("top_", keys.Now),
                Workshop = workshop.Slug,
                At = keys.Now,
                Nanos = nanos,
            };
            TopUpBook.Raise(keys, topUp, await keys.Keys.Where(key => key.RevokedAt == null).ToListAsync());
            if (topUp.Raised.Count > 0)
            {
                keys.Audit(actor, AllAction, detail: Describe(nanos, topUp.Raised.Count));
            }

            return topUp.Raised.Count > 0;
        });

    /// <summary>Newest first.</summary>
    public Task<List<TopUpRow>> UndoableAsync(Workshop workshop)
    {
        var oldest = time.GetUtcNow().AddDays(-UndoableDays);
        return database.ReadAsync(db =>
            OfAllKeys(db, workshop)
                .Where(row => row.UndoneAt == null && row.At >= oldest)
                .OrderByDescending(row => row.Id)
                .Take(5)
                .ToListAsync()
        );
    }

    /// <summary>False where there is nothing to undo. What has been spent of it stays spent.</summary>
    public Task<bool> UndoAsync(Workshop workshop, string id, string actor) => book.ChangeAsync(workshop, async keys =>
        {
            if (
                await OfAllKeys(keys.Db, workshop).FirstOrDefaultAsync(row => row.Id == id)
                is not { UndoneAt: null } topUp
            )
            {
                return false;
            }

            keys.Audit(
                actor,
                "undo top-up of all keys",
                detail: Describe(topUp.Nanos, await TopUpBook.UndoAsync(keys, topUp))
            );
            return true;
        });

    /// <summary>The latest estimated charges of the key's present period that have not been given back.</summary>
    public Task<List<UsageRow>> EstimatesAsync(KeyStatus status) =>
        database.ReadAsync(db => Estimates(db, status).OrderByDescending(row => row.Id).Take(10).ToListAsync());

    /// <summary>
    /// Raises the key's limit by an estimated charge, for the present period. The workshop's cap goes on counting the charge, since
    /// the provider may have billed it. False where there is no such estimate.
    /// </summary>
    public async Task<bool> GiveBackAsync(Workshop workshop, string keyId, string requestId, string actor)
    {
        var status = await ledger.ReadKeyAsync(workshop, keyId) ?? throw Refused.NoSuchKey(keyId);
        return await book.ChangeAsync(workshop, async keys =>
        {
            if (await Estimates(keys.Db, status).FirstOrDefaultAsync(row => row.Id == requestId) is not { } estimate)
            {
                return false;
            }

            var topUp = new TopUpRow
            {
                Id = requestId,
                Workshop = workshop.Slug,
                At = keys.Now,
                Nanos = estimate.CostNanos,
                KeyId = keyId,
                LapsesAt = status.ResetsAt,
            };
            TopUpBook.Raise(
                keys,
                topUp,
                await keys.Keys.Where(key => key.Id == keyId && key.RevokedAt == null).ToListAsync()
            );
            if (topUp.Raised.Count > 0)
            {
                keys.Audit(actor, "give back estimate", keyId, $"{Nanos.Format(topUp.Nanos)} for {requestId}");
            }

            return topUp.Raised.Count > 0;
        });
    }

    private static string Describe(long nanos, int keys) =>
        $"{Nanos.Format(nanos)} each, for {Wording.Count(keys, "key")}";

    private static IQueryable<TopUpRow> OfAllKeys(LedgerDb db, Workshop workshop) =>
        db.Set<TopUpRow>().Where(row => row.Workshop == workshop.Slug && row.KeyId == null);

    // The test against Outcome.Exact looks redundant, but lets the database use the partial index.
    private static IQueryable<UsageRow> Estimates(LedgerDb db, KeyStatus status) =>
        db.Set<UsageRow>()
            .Where(row => row.Workshop == status.Key.Workshop && row.Outcome > Outcome.Exact)
            .Where(row => row.Outcome == Outcome.Estimated || row.Outcome == Outcome.Unanswered)
            .Where(row => row.KeyId == status.Key.Id && row.KeyWindow == status.Window && row.CostNanos > 0)
            .Where(row => !db.Set<TopUpRow>().Any(given => given.Id == row.Id));
}
