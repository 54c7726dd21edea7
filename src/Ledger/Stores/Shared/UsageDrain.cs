using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Holds;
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
        using var locked = await _draining.EnterForDatabaseAsync();
        for (
            var waiting = await RedisLink.Guard(redis.Db.StreamLengthAsync(redis.Usage));
            waiting > 0;
            waiting -= BatchSize
        )
        {
            await MoveBatchAsync();
        }
    }

    /// <summary>Waits for a batch that another node took before Redis was lost, shuts out any later one, and then drains.</summary>
    public async Task BeginGenerationAsync(long generation)
    {
        await database.WriteAsync(ScopeOf(redis.Slug), db => db.Database.ExecuteSqlAsync(
                $"""
                INSERT INTO generations (workshop, generation) VALUES ({redis.Slug}, {generation})
                ON CONFLICT (workshop) DO UPDATE SET generation = excluded.generation
                """
            ));
        await DrainAsync();
    }

    private async Task MoveBatchAsync()
    {
        var ids = await database.WriteAsync(ScopeOf(redis.Slug), async db =>
        {
            await RequireLatestGenerationAsync(db);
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

    /// <summary>
    /// A master that has been replaced can go on for a moment. Its rows would be in the record and not in the new balances,
    /// so they are left for their nodes to put back, and it grants no more holds.
    /// </summary>
    private async Task RequireLatestGenerationAsync(LedgerDb db)
    {
        var latest = await db.Set<GenerationRow>()
            .AsNoTracking()
            .FirstOrDefaultAsync(row => row.Workshop == redis.Slug);
        var fields = await RedisLink.Guard(
            redis.Db.HashGetAsync(redis.State, [StateField.Building, StateField.Generation])
        );
        if (latest is null || fields.Contains(Packer.Pack([latest.Generation])))
        {
            return;
        }

        if (fields is [{ IsNull: true }, { IsNull: false } other])
        {
            await redis.RunAsync(Script.Recovery, "disown", other);
        }

        throw new LedgerUnavailableException(RedisWorkshop.Rebuilding);
    }
}
