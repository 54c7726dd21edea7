using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Notes;

/// <summary>Keeps what was lately left out of each key's requests, since nobody reads the header that names it.</summary>
public sealed class DroppedFieldBook
{
    public const int KeptPerKey = 20;

    /// <summary>A client sends the same fields with every request.</summary>
    private static readonly TimeSpan BetweenRepeats = TimeSpan.FromMinutes(1);

    private static readonly BulkInsert<DroppedField> Insert = new(
        "dropped_fields",
        "(key_id, name) DO UPDATE SET at = excluded.at",
        new("key_id", dropped => dropped.KeyId),
        new("name", dropped => dropped.Name),
        new("at", Number: dropped => dropped.At.ToUnixTimeMilliseconds())
    );

    private readonly ConcurrentDictionary<string, (IReadOnlyList<string> Names, DateTimeOffset At)> _latest = new();
    private readonly Database _database;
    private readonly WriteQueue<DroppedField> _queue;

    internal DroppedFieldBook(Database database)
    {
        _database = database;
        _queue = database.WriteBehind<DroppedField>(WriteAsync, capacity: 50_000);
    }

    /// <summary>Returns at once.</summary>
    public void Add(string keyId, IReadOnlyList<string> names, DateTimeOffset now)
    {
        if (
            _latest.TryGetValue(keyId, out var last)
            && (now - last.At).Duration() < BetweenRepeats
            && names.All(last.Names.Contains)
        )
        {
            return;
        }

        _latest[keyId] = (names, now);
        foreach (var name in names)
        {
            _queue.TryAdd(new(keyId, name.Replace('\0', ' '), now));
        }
    }

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<DroppedField>> RecentAsync(string keyId)
    {
        await _queue.FlushAsync();
        return await _database.ReadAsync(db => NewestFirst(db, keyId).ToListAsync());
    }

    private static IQueryable<DroppedField> NewestFirst(LedgerDb db, string keyId) =>
        db.Set<DroppedField>()
            .Where(row => row.KeyId == keyId)
            .OrderByDescending(row => row.At)
            .ThenBy(row => row.Name);

    private Task WriteAsync(IReadOnlyList<DroppedField> rows) => _database.WriteAsync("dropped-fields", async db =>
        {
            await _database.InsertAsync(db, Insert, [.. rows.Reverse().DistinctBy(row => (row.KeyId, row.Name))]);
            foreach (var keyId in rows.Select(row => row.KeyId).Distinct())
            {
                var surplus = NewestFirst(db, keyId).Skip(KeptPerKey).Select(row => row.Name);
                await db.Set<DroppedField>()
                    .Where(row => row.KeyId == keyId && surplus.Contains(row.Name))
                    .ExecuteDeleteAsync();
            }
        });
}
