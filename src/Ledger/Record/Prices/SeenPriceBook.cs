using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using Minter.Ledger.Holds;

namespace Minter.Ledger.Prices;

/// <summary>
/// Remembers the prices that providers have been seen to bill. Recording one raises the version of the workshop's state, so the
/// next hold on any node is turned back as <see cref="Verdict.Outdated"/> until that node has read it.
/// </summary>
public sealed partial class SeenPriceBook(
    Database database,
    KeyBook keys,
    TimeProvider time,
    ILogger<SeenPriceBook> logger
)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan AfterOutage = TimeSpan.FromSeconds(10);

    private readonly ConcurrentDictionary<string, Known> _workshops = new();

    /// <summary>The model at the prices to hold it at, and the value for <see cref="HoldRequest.KnownVersion"/>.</summary>
    public (ModelOffer Model, long? Version) ForHolding(Workshop workshop, ModelOffer model)
    {
        var known = Of(workshop);

        // While the database is away any version is accepted, so that calls go on.
        // CatchUpAsync sets the prices before the version, so reading the version first never pairs it with older prices.
        long? version =
            known.FailedAt is { } failedAt && time.GetElapsedTime(failedAt) < AfterOutage ? null : known.Version;
        return (
            known.Prices.TryGetValue(model.Id, out var seen) && seen.AppliesTo(model) ? seen.Raise(model) : model,
            version
        );
    }

    /// <summary>Reads what other nodes have recorded. It never throws.</summary>
    public async Task CatchUpAsync(Workshop workshop)
    {
        var known = Of(workshop);
        await TryAsync(known, async () =>
        {
            var state = (await database.WorkshopStatesAsync()).Find(state => state.Slug == workshop.Slug);
            foreach (var (seen, _) in await ReadAsync(workshop))
            {
                known.Prices.AddOrUpdate(seen.Model, seen, (_, own) => seen.AtLeast(own));
            }

            known.Version = state?.Version ?? 0;
        });
    }

    /// <summary>Returns once every node will hold at the price that this cost shows, or the database has failed. It never throws.</summary>
    public async Task NoteAsync(Workshop workshop, ModelOffer model, ReportedCost cost)
    {
        var known = Of(workshop);
        SeenPrice? seen;
        lock (known.Reading)
        {
            seen = known.Prices.GetValueOrDefault(model.Id) is { } earlier && earlier.AppliesTo(model) ? earlier : null;
            var excess = CollectionsMarshal.GetValueRefOrAddDefault(known.Excesses, model.Id, out _) ??= new();
            if (excess.Read(workshop.Slug, model, cost, seen, time.GetUtcNow()) is { } shown)
            {
                seen = known.Prices.AddOrUpdate(model.Id, shown, (_, own) => shown.AtLeast(own));
            }
        }

        if (seen is not null && known.Recorded.GetValueOrDefault(model.Id) != seen)
        {
            await TryAsync(known, () => RecordAsync(workshop, model, known));
        }
    }

    /// <summary>The recorded prices that apply to the file as it is now.</summary>
    public async Task<List<(SeenPrice Seen, ModelOffer Model)>> ReadAsync(Workshop workshop)
    {
        // Without EF Core, which the first call after a start should not wait for.
        var rows = await database.QueryAsync(
            "SELECT model, file_prices, input, output, per_request_nanos, per_image_nanos FROM seen_prices WHERE workshop = @slug",
            row => new SeenPrice(
                workshop.Slug,
                row.GetString(0),
                row.GetString(1),
                row.GetInt64(2),
                row.GetInt64(3),
                row.GetInt64(4),
                row.GetInt64(5)
            ),
            ("slug", workshop.Slug)
        );
        return
        [
            .. rows.Join(workshop.Models, seen => seen.Model, model => model.Id, (seen, model) => (seen, model))
                .Where(pair => pair.seen.AppliesTo(pair.model)),
        ];
    }

    private Known Of(Workshop workshop) => _workshops.GetOrAdd(workshop.Slug, _ => new());

    private async Task RecordAsync(Workshop workshop, ModelOffer model, Known known)
    {
        using var locked = await known.Recording.EnterAsync();
        var seen = known.Prices[model.Id];
        if (known.Recorded.GetValueOrDefault(model.Id) == seen)
        {
            return;
        }

        LogSeen(workshop.Slug, seen.Advice(model));
        await keys.ChangeAsync(workshop, async transaction =>
        {
            var row = await transaction.Db.Set<SeenPrice>().FindAsync(workshop.Slug, model.Id)
                ?? transaction.Db.Add(seen with { }).Entity;
            transaction.Db.Entry(row).CurrentValues.SetValues(seen.AtLeast(row));
            return (await transaction.StateAsync()).Version++;
        });
        known.Recorded[model.Id] = seen;
    }

    private async Task TryAsync(Known known, Func<Task> work)
    {
        try
        {
            // SQLite blocks the thread that waits for its lock, and the patience could then not end the wait.
            await Task.Run(work).WaitAsync(Patience, time);
        }
        catch (Exception failure) when (failure is LedgerUnavailableException or TimeoutException)
        {
            known.FailedAt = time.GetTimestamp();
        }
    }

    [LoggerMessage(130, LogLevel.Warning, "{Workshop}: {Advice}")]
    private partial void LogSeen(string workshop, string advice);

    private sealed class Known
    {
        public ConcurrentDictionary<string, SeenPrice> Prices { get; } = new();

        public ConcurrentDictionary<string, SeenPrice> Recorded { get; } = new();

        public Dictionary<string, CostExcess> Excesses { get; } = [];

        public Lock Reading { get; } = new();

        public AsyncLock Recording { get; } = new();

        public long Version { get; set; }

        public long? FailedAt { get; set; }
    }
}
