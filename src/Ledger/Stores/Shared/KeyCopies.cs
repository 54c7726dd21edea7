using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Minter.Ledger.Holds;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>
/// Keeps a workshop's keys and pause in Redis equal to the record, even where the record has been put back to an
/// earlier day.
/// </summary>
internal sealed partial class KeyCopies(RedisWorkshop redis, Database database, ILogger logger)
{
    private const int BatchSize = 2000;

    /// <summary>Publishes the changes that were committed but never reached Redis, because it or their node went away.</summary>
    public async Task PublishMissedAsync()
    {
        var isTaken = await database.WriteAsync(KeyBook.ScopeOf(redis.Slug), async db =>
        {
            var keys = await db.Set<KeyRow>()
                .AsNoTracking()
                .Where(key => key.Unpublished && key.Workshop == redis.Slug)
                .OrderBy(key => key.Id)
                .Take(BatchSize)
                .ToListAsync();
            var ids = keys.ConvertAll(key => key.Id);
            await db.Set<KeyRow>()
                .Where(key => ids.Contains(key.Id))
                .ExecuteUpdateAsync(set => set.SetProperty(key => key.Unpublished, false));
            return await redis.PublishAsync(keys, null);
        });
        if (!isTaken)
        {
            await RestoreAsync();
        }
    }

    /// <summary>Makes the keys in Redis equal to the record, even where Redis has later versions. Gives the keys' ids.</summary>
    public Task<List<string>> RestoreAsync() =>
        // No change can be committed while this lock is held, so the record is the latest.
        database.WriteAsync(KeyBook.ScopeOf(redis.Slug), async _ =>
        {
            var keys = await database.KeysAsync(redis.Slug);
            var state = (await database.WorkshopStatesAsync(redis.Slug)).SingleOrDefault();
            var copies = await redis.ScanAsync(StateField.Key);
            var secrets = await redis.ScanAsync(StateField.KeyOfSecret);
            var differing = keys.FindAll(key =>
                copies.GetValueOrDefault(key.Id) != RedisWorkshop.PackKey(key) || !secrets.ContainsKey(key.SecretHash)
            );
            var unknown = copies.Keys.Except(keys.Select(key => key.Id)).ToList();
            await redis.PublishAsync(differing, state ?? new() { Slug = redis.Slug }, overwrites: true);

            IEnumerable<RedisValue> surplus =
            [
                .. unknown.SelectMany(id => new RedisValue[] { StateField.Key + id, StateField.KeyJson + id }),
                .. secrets
                    .Keys.Except(keys.Select(key => key.SecretHash))
                    .Select(hash => (RedisValue)(StateField.KeyOfSecret + hash)),
            ];
            foreach (var fields in surplus.Chunk(BatchSize))
            {
                await RedisLink.Guard(redis.Db.HashDeleteAsync(redis.State, fields));
            }

            var ahead = differing.Count(key =>
                copies.TryGetValue(key.Id, out var copy) && new Unpacker((byte[]?)copy).Number() > key.Version
            );
            if (ahead + unknown.Count > 0)
            {
                LogAhead(ahead + unknown.Count, redis.Slug);
            }

            return keys.ConvertAll(key => key.Id);
        });

    [LoggerMessage(
        114,
        LogLevel.Warning,
        "Redis had changes to {Count} keys of {Workshop} that PostgreSQL lacks, as after a restore. "
            + "The keys are now as PostgreSQL has them, so repeat any revocation since the backup."
    )]
    private partial void LogAhead(int count, string workshop);
}
