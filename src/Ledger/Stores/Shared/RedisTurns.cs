using Minter.Ledger.Turns;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>A list for each key. It shares the workshop's hash tag, and so its connection and the order of its commands.</summary>
internal sealed class RedisTurns(SharedLedger ledger) : ITurnBook
{
    public async ValueTask<Turn[]> RecallAsync(KeyIdentity key) =>
        ledger.Find(key.Workshop) is { CanReachRedis: true, Redis: var redis }
            ? Array.ConvertAll(await RedisLink.Guard(redis.Db.ListRangeAsync(ListOf(redis, key))), packed => new Turn(
                packed!
            ))
            : [];

    public void Remember(KeyIdentity key, Turn turn, Turn? continued) =>
        ledger
            .Find(key.Workshop)
            .Redis.SendUnawaited(
                (redis, together) =>
                {
                    const CommandFlags Unawaited = CommandFlags.FireAndForget;
                    var list = ListOf(redis, key);
                    _ = together.ListLeftPushAsync(list, turn.Packed, flags: Unawaited);
                    _ = together.KeyExpireAsync(list, ITurnBook.Life, Unawaited);
                    _ = together.ListTrimAsync(list, 0, ITurnBook.KeptPerKey - 1, Unawaited);
                    if (continued is not null)
                    {
                        _ = together.ListRemoveAsync(list, continued.Packed, -1, Unawaited);
                    }
                }
            );

    private static RedisKey ListOf(RedisWorkshop redis, KeyIdentity key) => redis.KeyOf($"turns:{key.KeyId}");
}
