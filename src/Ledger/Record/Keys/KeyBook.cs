using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Keys;

/// <summary>The one way to make or change keys: recorded first, then in force on every node before the call returns.</summary>
public sealed class KeyBook
{
    private readonly Database _database;
    private readonly IKeyPublisher _publisher;
    private readonly Func<KeyTransaction, Task> _beforeCommit;
    private readonly WorkshopCatalog _catalog;
    private readonly TimeProvider _time;
    private readonly string _secretKind;

    /// <param name="beforeCommit">Sees every change last, and refuses it by throwing. It keeps the cap of mint mode.</param>
    internal KeyBook(
        Database database,
        IKeyPublisher publisher,
        Func<KeyTransaction, Task> beforeCommit,
        WorkshopCatalog catalog,
        LedgerOptions options,
        TimeProvider time
    )
    {
        _database = database;
        _publisher = publisher;
        _catalog = catalog;
        _time = time;
        _beforeCommit = beforeCommit;
        _secretKind = options.TestKeys ? "test" : "live";
    }

    /// <summary>
    /// Runs <paramref name="work"/> and commits what it changed; if it throws, nothing changes. Keep it free of slow
    /// calls.
    /// </summary>
    /// <exception cref="Minting.MintRefusedException">In mint mode, the provider cannot do it or the cap does not cover it.</exception>
    /// <exception cref="LedgerUnavailableException">The change was not recorded, or is recorded and not yet in force.</exception>
    public async Task<T> ChangeAsync<T>(Workshop workshop, Func<KeyTransaction, Task<T>> work)
    {
        List<KeyRow> keys = [];
        WorkshopState? state = null;
        var onlyNewKeys = false;
        var result = await _database.WriteAsync(ScopeOf(workshop.Slug), async db =>
        {
            var now = DateTimeOffset.FromUnixTimeMilliseconds(_time.GetUtcNow().ToUnixTimeMilliseconds());
            // Another node may have adjusted the places or the cap a moment ago.
            var recorded = await db.Set<WorkshopState>().FindAsync(workshop.Slug);
            var adjustments = recorded?.Adjustments ?? Adjustments.None;
            var transaction = new KeyTransaction(
                db,
                adjustments.ApplyTo(workshop.AsFiled()),
                RefillSchedule.Latest(recorded?.Refills, _publisher.KnownRefills(workshop.Slug)),
                _secretKind,
                now
            );
            var outcome = await work(transaction);
            transaction.DateLimitsJustSet();
            await _beforeCommit(transaction);
            keys = Changed<KeyRow>(db);
            state = Changed<WorkshopState>(db).SingleOrDefault();
            onlyNewKeys = state is null && keys.TrueForAll(key => key.Version == 0);
            foreach (var key in keys)
            {
                key.Version++;
                key.Unpublished = _publisher.CanMissChanges;
            }

            state?.Version += 1;
            return outcome;
        });

        if (state is not null)
        {
            _catalog.Take(state);
        }

        try
        {
            await _publisher.PublishAsync(workshop.Slug, keys, state);
        }
        catch (LedgerUnavailableException) when (onlyNewKeys)
        {
            // The secret exists only in this answer, and the store catches up by itself.
        }

        return result;
    }

    public Task<KeyRow?> FindAsync(string id) =>
        _database.ReadAsync(db => db.Set<KeyRow>().FirstOrDefaultAsync(key => key.Id == id));

    /// <summary>The keys that take up a place: all but the revoked.</summary>
    public Task<int> CountIssuedAsync(string slug) =>
        _database.ReadAsync(db => db.Set<KeyRow>().CountAsync(key => key.Workshop == slug && key.RevokedAt == null));

    internal static string ScopeOf(string slug) => $"keys:{slug}";

    private static List<T> Changed<T>(LedgerDb db)
        where T : class =>
        [
            .. db
                .ChangeTracker.Entries<T>()
                .Where(entry => entry.State is EntityState.Added or EntityState.Modified)
                .Select(entry => entry.Entity),
        ];
}

/// <summary>Carries recorded changes to the store that decides on requests.</summary>
internal interface IKeyPublisher
{
    /// <summary>Whether publishing can fail, so that changes must be marked until it has not.</summary>
    bool CanMissChanges { get; }

    /// <summary>The latest schedule that this node has put in force, if any. The record's copy can lag behind it.</summary>
    RefillSchedule? KnownRefills(string slug);

    Task PublishAsync(string slug, IReadOnlyList<KeyRow> keys, WorkshopState? state);
}
