using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>Has one Redis server write its files anew from what it holds now. It does so in a child process, and keeps answering.</summary>
internal sealed class RedisScrub(IServer server, Patience patience)
{
    public async Task<ScrubResult> RunAsync()
    {
        try
        {
            var info = await InfoAsync();
            var isDone =
                (!info.Contains(("aof_enabled", "1")) || await WriteAsync("BGREWRITEAOF", "aof_last_bgrewrite_status"))
                && (!await KeepsSnapshotAsync(info) || await WriteAsync("BGSAVE", "rdb_last_bgsave_status"));
            return isDone ? ScrubResult.Done : ScrubResult.Postponed;
        }
        catch (RedisServerException)
        {
            // Redis has one code for a command that is switched off and for a save that another node has just begun.
            return await IsIdleAsync() ? ScrubResult.Refused : ScrubResult.Postponed;
        }
    }

    /// <summary>A save that is under way may have begun before the change, so it does not count.</summary>
    private async Task<bool> WriteAsync(string command, string statusField)
    {
        if (!await patience.KeepTryingAsync(IsIdleAsync))
        {
            return false;
        }

        await server.ExecuteAsync(command);
        return await patience.KeepTryingAsync(IsIdleAsync) && (await InfoAsync()).Contains((statusField, "ok"));
    }

    /// <summary>A replica gets a snapshot from its master whatever its settings are.</summary>
    private async Task<bool> KeepsSnapshotAsync(HashSet<(string, string)> info)
    {
        try
        {
            return server.IsReplica
                || !info.Contains(("rdb_saves", "0"))
                || await server.ConfigGetAsync("save") is not [{ Value: "" }];
        }
        catch (RedisServerException)
        {
            return true;
        }
    }

    private async Task<bool> IsIdleAsync() =>
        !(await InfoAsync()).Overlaps([
            ("aof_rewrite_in_progress", "1"),
            ("aof_rewrite_scheduled", "1"),
            ("rdb_bgsave_in_progress", "1"),
        ]);

    private async Task<HashSet<(string, string)>> InfoAsync() =>
        [
            .. (await server.InfoAsync("persistence"))
                .SelectMany(section => section)
                .Select(line => (line.Key, line.Value)),
        ];
}
