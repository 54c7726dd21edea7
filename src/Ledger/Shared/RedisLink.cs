using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>The connection to Redis, set to fail quickly and to come back by itself.</summary>
internal sealed class RedisLink(ConnectionMultiplexer connection) : IDisposable
{
    public const string Unreachable = "Minter cannot reach Redis.";

    public IDatabase Db { get; } = connection.GetDatabase();

    public static async Task<RedisLink> ConnectAsync(string address)
    {
        var options = RedisAddress.Parse(address);
        options.AbortOnConnectFail = true;
        options.AllowAdmin = true;
        options.ClientName ??= "minter";

        // A command that was queued during an outage would run after its caller had been refused.
        options.BacklogPolicy = BacklogPolicy.FailFast;
        options.ReconnectRetryPolicy = new LinearRetry(200);

        // Timeouts are noticed on the heartbeat.
        options.HeartbeatInterval = TimeSpan.FromMilliseconds(200);
        try
        {
            return new(await ConnectionMultiplexer.ConnectAsync(options));
        }
        catch (Exception failure) when (IsFailure(failure))
        {
            throw new LedgerUnavailableException(
                $"{Unreachable} Check the address and password in MINTER_REDIS.",
                failure
            );
        }
    }

    public static bool IsFailure(Exception failure) =>
        failure is RedisException or RedisTimeoutException or ObjectDisposedException or TaskCanceledException;

    public static LedgerUnavailableException Unavailable(Exception failure) =>
        new(
            failure.Message.Contains("OOM ", StringComparison.Ordinal) ? "Redis is out of memory." : Unreachable,
            failure
        );

    public static async ValueTask<T> Guard<T>(Task<T> command)
    {
        try
        {
            return await command;
        }
        catch (Exception failure) when (IsFailure(failure))
        {
            throw Unavailable(failure);
        }
    }

    /// <summary>The settings under which Redis can lose spending that is not yet in PostgreSQL.</summary>
    public async Task<IReadOnlyList<string>> FindRisksAsync()
    {
        SortedSet<string> risks = [];
        foreach (
            var server in connection.GetServers().Where(server => server is { IsConnected: true, IsReplica: false })
        )
        {
            // INFO answers on hosted servers too, where CONFIG is often switched off.
            var info = await Guard(server.InfoRawAsync()) ?? "";
            if (info.Contains("aof_enabled:0", StringComparison.Ordinal))
            {
                risks.Add(
                    "Redis runs without `appendonly yes`. If it restarts together with a node, that node's latest spending is forgotten."
                );
            }

            if (
                info.Contains("maxmemory_policy:", StringComparison.Ordinal)
                && !info.Contains("maxmemory_policy:noeviction", StringComparison.Ordinal)
            )
            {
                risks.Add(
                    "Redis runs without `maxmemory-policy noeviction`. "
                        + "Under memory pressure it may drop holds, and usage that is not yet in PostgreSQL."
                );
            }
        }

        return [.. risks];
    }

    public void Dispose() => connection.Dispose();
}
