using Minter.Ledger.Holds;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>Only nodes of the newest format serve: this takes Redis from earlier ones, and notices a newer one.</summary>
internal sealed class FormatGuard(Database database)
{
    private volatile bool _isSuperseded;

    /// <summary>Why calls are refused, if they are.</summary>
    public string? Obstacle => _isSuperseded ? StoredFormat.Superseded : null;

    /// <summary>To migrate without taking Redis over would leave earlier nodes serving, with no way to revoke a key.</summary>
    public async Task RequireRedisAsync(RedisLink redis)
    {
        var trial = new RedisWorkshop(redis, "trial", "trial");
        if ((await trial.InspectAsync()).Refusal is { } refusal)
        {
            throw new LedgerUnavailableException(refusal);
        }

        if (await IsUpgradeAsync() && !await MayRenameAsync(trial))
        {
            throw new LedgerUnavailableException(
                "An upgrade needs the command RENAME, which this Redis or the user in MINTER_REDIS lacks. "
                    + "Allow it for this start. Nothing was changed."
            );
        }
    }

    /// <summary>Runs after the migrations, which keep earlier nodes from rebuilding, and before anything else uses Redis.</summary>
    public async Task InheritAsync(IEnumerable<RedisWorkshop> workshops)
    {
        var generations = (
            await database.QueryAsync("SELECT workshop, generation FROM generations", row =>
                (row.GetString(0), row.GetInt64(1))
            )
        ).ToDictionary();
        foreach (var redis in workshops)
        {
            RedisValue[] recorded = generations.TryGetValue(redis.Slug, out var latest) ? [Packer.Pack([latest])] : [];
            foreach (var format in StoredFormat.Earlier)
            {
                await redis.RunAsync(Script.Inherit, recorded, beforeLoading: null, RedisWorkshop.KeyNamesIn(format));
            }
        }
    }

    /// <summary>It throws while there is a newer format, so that the log names it.</summary>
    public async Task WatchAsync()
    {
        var latest = await database.QueryAsync(
            "SELECT max(migration_id COLLATE \"C\") FROM \"__EFMigrationsHistory\"",
            row => row.GetString(0)
        );
        _isSuperseded = string.CompareOrdinal(latest.Single(), StoredFormat.Present) > 0;
        if (Obstacle is { } obstacle)
        {
            throw new LedgerUnavailableException(obstacle);
        }
    }

    private static async Task<bool> MayRenameAsync(RedisWorkshop trial)
    {
        var answer = await RedisLink.Guard(
            trial.Db.ScriptEvaluateAsync(
                "return redis.pcall('RENAME', KEYS[1], KEYS[2]).err",
                [trial.Holds, trial.Usage],
                flags: CommandFlags.NoScriptCache
            )
        );
        return answer.ToString().Contains("no such key", StringComparison.Ordinal);
    }

    private async Task<bool> IsUpgradeAsync() =>
        await database.QueryAsync("SELECT to_regclass('\"__EFMigrationsHistory\"') IS NOT NULL", row =>
            row.GetBoolean(0)
        )
            is [true];
}
