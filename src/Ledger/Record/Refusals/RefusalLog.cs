using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Refusals;

/// <summary>Keeps each key's latest refusals, so that nobody is stuck without knowing why, and counts them all.</summary>
public sealed class RefusalLog
{
    public const int KeptPerKey = 50;
    private const int MaxMessageLength = 1000;

    private static readonly BulkInsert<RefusalRow> InsertRows = new(
        "refusals",
        "DO NOTHING",
        new("id", row => row.Id),
        new("workshop", row => row.Workshop),
        new("key_id", row => row.KeyId),
        new("at", Number: row => row.At.ToUnixTimeMilliseconds()),
        new("code", row => row.Code),
        new("message", row => Storable(row.Message)),
        new("cause", row => row.Cause is null ? null : Storable(row.Cause)),
        new("needed_nanos", Number: row => row.NeededNanos),
        new("left_nanos", Number: row => row.LeftNanos),
        new("estimate_nanos", Number: row => row.EstimateNanos),
        new("model", row => row.Model is null ? null : Storable(row.Model)),
        new("retry_at", Number: row => row.RetryAt?.ToUnixTimeMilliseconds())
    );

    private static readonly BulkInsert<IGrouping<(string Workshop, string Code), RefusalRow>> AddCounts = new(
        "refusal_counts",
        "(workshop, code) DO UPDATE SET count = refusal_counts.count + excluded.count, last_at = excluded.last_at",
        new("workshop", group => group.Key.Workshop),
        new("code", group => group.Key.Code),
        new("count", Number: group => group.Count()),
        new("last_at", Number: group => group.Max(row => row.At).ToUnixTimeMilliseconds())
    );

    private readonly Database _database;
    private readonly WriteQueue<RefusalRow> _queue;

    internal RefusalLog(Database database)
    {
        _database = database;
        _queue = database.WriteBehind<RefusalRow>(WriteAsync, capacity: 50_000);
    }

    /// <summary>Returns at once. While the database is away, refusals beyond the queue's capacity go unrecorded.</summary>
    public void Add(RefusalRow refusal) => _queue.TryAdd(refusal);

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<RefusalRow>> RecentAsync(string keyId)
    {
        await _queue.FlushAsync();
        return await _database.ReadAsync(db => NewestFirst(db, keyId).Take(KeptPerKey).ToListAsync());
    }

    /// <summary>By key, the id of its latest refusal since then.</summary>
    public async Task<Dictionary<string, string>> LatestIdsAsync(string slug, DateTimeOffset since)
    {
        await _queue.FlushAsync();
        return await _database.ReadAsync(db =>
            db.Set<RefusalRow>()
                .Where(row => row.Workshop == slug && row.At > since)
                .GroupBy(row => row.KeyId)
                .Select(rows => new { rows.Key, Id = rows.Max(row => row.Id)! })
                .ToDictionaryAsync(latest => latest.Key, latest => latest.Id)
        );
    }

    /// <summary>Most frequent first.</summary>
    public async Task<IReadOnlyList<RefusalCount>> CountsAsync(string slug)
    {
        await _queue.FlushAsync();
        return await _database.ReadAsync(db =>
            db.Set<RefusalCount>().Where(row => row.Workshop == slug).OrderByDescending(row => row.Count).ToListAsync()
        );
    }

    private static IQueryable<RefusalRow> NewestFirst(LedgerDb db, string keyId) =>
        db.Set<RefusalRow>().Where(row => row.KeyId == keyId).OrderByDescending(row => row.Id);

    /// <summary>A message can quote a caller's field name, and PostgreSQL takes neither NUL nor half a surrogate pair.</summary>
    private static string Storable(string message) =>
        string.Concat(message.EnumerateRunes().Take(MaxMessageLength).Where(rune => rune.Value != 0));

    private Task WriteAsync(IReadOnlyList<RefusalRow> rows) => _database.WriteAsync("refusals", async db =>
        {
            var byKey = rows.GroupBy(row => row.KeyId).ToList();
            await _database.InsertAsync(db, InsertRows, [.. byKey.SelectMany(group => group.TakeLast(KeptPerKey))]);
            await _database.InsertAsync(db, AddCounts, [.. rows.GroupBy(row => (row.Workshop, row.Code))]);
            foreach (var keyId in byKey.Select(group => group.Key))
            {
                var surplus = NewestFirst(db, keyId).Skip(KeptPerKey).Select(row => row.Id);
                await db.Set<RefusalRow>()
                    .Where(row => row.KeyId == keyId && surplus.Contains(row.Id))
                    .ExecuteDeleteAsync();
            }
        });
}
