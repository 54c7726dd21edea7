using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Shared;

/// <summary>
/// Moves usage rows from a workshop's Redis stream to PostgreSQL. Any node may do it; a row leaves the stream only once
/// it is committed.
/// </summary>
internal sealed class UsageDrain(RedisWorkshop redis, Database database)
{
    private const int BatchSize = 5000;

    private readonly AsyncLock _draining = new();

    public static string ScopeOf(string slug) => $"usage:{slug}";

    /// <summary>Returns once all rows that were in the stream at the call are in PostgreSQL.</summary>
    public async Task DrainAsync()
    {
        using var turn = await _draining.EnterAsync();
        for (
            var waiting = await RedisLink.Guard(redis.Db.StreamLengthAsync(redis.Usage));
            waiting > 0;
            waiting -= BatchSize
        )
        {
            await MoveBatchAsync();
        }
    }

    /// <summary>Waits for a batch that another node took before Redis was emptied, and then drains.</summary>
    public async Task DrainAfterOthersAsync()
    {
        await MoveBatchAsync();
        await DrainAsync();
    }

    private async Task MoveBatchAsync()
    {
        var ids = await database.WriteAsync(ScopeOf(redis.Slug), async db =>
        {
            var entries = await RedisLink.Guard(redis.Db.StreamRangeAsync(redis.Usage, count: BatchSize));
            if (entries.Length > 0)
            {
                await new UsageRecorder(database).RecordAsync(db, Array.ConvertAll(entries, redis.ReadRow));
            }

            return Array.ConvertAll(entries, entry => entry.Id);
        });
        if (ids.Length > 0)
        {
            await RedisLink.Guard(redis.Db.StreamDeleteAsync(redis.Usage, ids));
        }
    }
}
