using Minter.Ledger.Holds;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>Builds a workshop's state in Redis from PostgreSQL: at its first start, and whenever Redis was emptied or restarted.</summary>
internal sealed class Rebuild(RedisWorkshop redis, UsageDrain drain, Database database, TimeProvider time)
{
    /// <summary>Time for every node to put back its running holds and latest charges, before new holds compete with them.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    /// <summary>One node does it while the others wait. True for that node.</summary>
    public Task<bool> RunAsync() => database.ExclusivelyAsync($"rebuild:{redis.Slug}", async () =>
        {
            if ((await redis.InspectAsync()).IsOpen)
            {
                return false;
            }

            var generation = Random.Shared.NextInt64(1, 1L << 52);
            await redis.RecoverAsync("begin", generation);
            await drain.DrainAfterOthersAsync();
            var hasKeys = await LoadAsync(generation);
            if (hasKeys)
            {
                await Task.Delay(Grace, time);
            }

            await redis.RecoverAsync("open", generation);
            return true;
        });

    private static IEnumerable<RedisValue> FieldOf(string keyId, RecordedBalance? recorded, long today)
    {
        var spent = recorded?.Balance ?? default;
        var balance = new BalanceRecord(spent.Window, spent.SpentNanos, HeldNanos: 0, spent.LastHeldAt);
        return keyId == UsageTotals.WholeWorkshop
            ? [StateField.Pool, Packer.Pack(balance)]
            :
            [
                StateField.KeyBalance + keyId,
                Packer.Pack(
                    new KeyBalanceRecord
                    {
                        Balance = balance,
                        Day = today,
                        RequestsToday = recorded?.RequestsToday ?? 0,
                    }
                ),
            ];
    }

    private async Task<bool> LoadAsync(long generation)
    {
        var (slug, now) = (redis.Slug, time.GetUtcNow());
        var keys = await database.KeysAsync(slug);
        await redis.PublishAsync(keys, (await database.WorkshopStatesAsync()).Find(state => state.Slug == slug));

        var balances = (await database.BalancesAsync(now, slug)).ToDictionary(balance => balance.KeyId);
        var today = (now - DateTimeOffset.UnixEpoch).Days;
        foreach (var ids in keys.Select(key => key.Id).Append(UsageTotals.WholeWorkshop).Chunk(1000))
        {
            await redis.RecoverAsync(
                "load",
                generation,
                ids.SelectMany(id => FieldOf(id, balances.GetValueOrDefault(id), today))
            );
        }

        // An old snapshot brings back holds that have been settled since.
        var holdIds = (await RedisLink.Guard(redis.Db.HashKeysAsync(redis.Holds))).ToStringArray();
        var settled = await database.QueryAsync(
            "SELECT id FROM usage WHERE id = ANY(@ids)",
            row => row.GetString(0),
            ("ids", holdIds)
        );
        await redis.RecoverAsync("count", generation, settled.Select(id => (RedisValue)id));
        return keys.Count > 0;
    }
}
