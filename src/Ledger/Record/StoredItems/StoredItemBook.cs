using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.StoredItems;

/// <summary>A response or an item that the provider keeps, and the most tokens that naming it can add to a prompt.</summary>
public sealed record StoredItem(string KeyId, string Id, long Tokens, DateTimeOffset StoredAt)
{
    /// <summary>The <see cref="Workshops.Upstream.Account"/> that has it. Null stands for the workshop's.</summary>
    public string? Account { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<StoredItem>
    {
        public void Configure(EntityTypeBuilder<StoredItem> builder)
        {
            builder.ToTable("stored_items").HasKey(item => new { item.Id, item.KeyId });
            builder.HasIndex(item => item.StoredAt);
        }
    }
}

/// <summary>Remembers which key stored what at the provider.</summary>
public sealed class StoredItemBook
{
    public const int MaxIdLength = 512;

    /// <summary>A day longer than OpenAI keeps a response.</summary>
    public static readonly TimeSpan Retention = TimeSpan.FromDays(31);

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private static readonly BulkInsert<StoredItem> Insert = new(
        "stored_items",
        "(id, key_id) DO UPDATE SET stored_at = excluded.stored_at, account = excluded.account, "
            + "tokens = CASE WHEN excluded.tokens > stored_items.tokens THEN excluded.tokens ELSE stored_items.tokens END",
        new("id", item => item.Id),
        new("key_id", item => item.KeyId),
        new("account", item => item.Account),
        new("tokens", Number: item => item.Tokens),
        new("stored_at", Number: item => item.StoredAt.ToUnixTimeMilliseconds())
    );

    private readonly Database _database;
    private readonly WriteQueue<StoredItem> _queue;
    private readonly TimeProvider _time;

    internal StoredItemBook(Database database, TimeProvider time)
    {
        _database = database;
        _time = time;
        _queue = database.WriteBehind<StoredItem>(WriteAsync, capacity: 200_000);
    }

    /// <summary>
    /// Await it before the caller learns the ids, so that every node knows them. It never throws: what cannot be
    /// written now is retried.
    /// </summary>
    public async Task RememberAsync(IEnumerable<StoredItem> items)
    {
        foreach (var item in items.Where(item => IsStorable(item.Id)))
        {
            _queue.TryAdd(item);
        }

        // SQLite blocks the thread that waits for its lock, and the patience could then not end the wait.
        await Task.Run(_queue.FlushAsync)
            .WaitAsync(Patience, _time)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>What is known of these ids, whichever key stored them.</summary>
    /// <exception cref="LedgerUnavailableException">The database cannot answer.</exception>
    public async Task<ILookup<string, StoredItem>> RecallAsync(IEnumerable<string> ids)
    {
        var wanted = ids.Where(IsStorable).ToHashSet();
        var unwritten = _queue.Unwritten(item => wanted.Contains(item.Id));
        string[] asked = [.. wanted];
        var written = await _database.ReadAsync(ConnectionUse.Write, db =>
            db.Set<StoredItem>().Where(item => EF.Parameter(asked).Contains(item.Id)).ToListAsync()
        );
        return written.Concat(unwritten).OrderByDescending(item => item.Tokens).ToLookup(item => item.Id);
    }

    internal Task ForgetOldAsync()
    {
        var oldest = _time.GetUtcNow() - Retention;
        return _database.WriteAsync("stored-items", db =>
            db.Set<StoredItem>().Where(item => item.StoredAt < oldest).ExecuteDeleteAsync()
        );
    }

    private static bool IsStorable(string id) =>
        id.Length is > 0 and <= MaxIdLength && !id.AsSpan().ContainsAnyExceptInRange(' ', '~');

    private async Task WriteAsync(IReadOnlyList<StoredItem> items) =>
        await _database.WriteAsync("stored-items", db =>
            _database.InsertAsync(
                db,
                Insert,
                [.. items.OrderByDescending(item => item.Tokens).DistinctBy(item => (item.KeyId, item.Id))]
            )
        );
}
