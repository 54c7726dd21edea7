using System.Net.Sockets;
using System.Text.RegularExpressions;
using Minter.Ledger.Networking;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>The connection to Redis, set to fail quickly and to come back by itself.</summary>
internal sealed partial class RedisLink(ConnectionMultiplexer connection) : IDisposable
{
    public const string Unreachable = "Minter cannot reach Redis.";

    public IDatabase Db { get; } = connection.GetDatabase();

    public static async Task<RedisLink> ConnectAsync(LedgerOptions ledger)
    {
        var (options, authorities, overlooked) = RedisAddress.Parse(ledger.Redis!);
        string? certificateFault = null;
        options.CertificateValidation += (_, certificate, chain, errors) =>
            (certificateFault = (authorities ?? ledger.Authorities).FaultOf(certificate, chain, errors & ~overlooked))
                is null;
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
            var cause = certificateFault is null
                ? await DiagnoseAsync(options, failure)
                : $": {certificateFault}. To take any certificate, add ?ssl_cert_reqs=none to the URL.";
            throw new LedgerUnavailableException(Unreachable.TrimEnd('.') + cause, failure);
        }
    }

    public static bool IsFailure(Exception failure) =>
        failure is RedisException or RedisTimeoutException or ObjectDisposedException or TaskCanceledException;

    public static LedgerUnavailableException Unavailable(Exception failure) =>
        new(
            failure.Message.Contains("OOM ", StringComparison.Ordinal) ? "Redis is out of memory."
                : Forbidden().Match(failure.Message) is { Success: true } denied
                    ? "The user in MINTER_REDIS may not use "
                        + $"{(denied.Groups[1].Success ? denied.Groups[1].Value.ToUpperInvariant() : "Minter's keys")}. "
                        + "Minter needs INFO, scripts, and the keys that start with minter:."
                : Unreachable,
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

    /// <summary>Of every server that Minter is connected to, replicas too.</summary>
    public async Task<ScrubResult> ScrubAsync(Patience patience)
    {
        var servers = connection
            .GetServers()
            .Where(server => server.IsConnected && server.ServerType != ServerType.Sentinel);
        var results = await Guard(Task.WhenAll(servers.Select(server => new RedisScrub(server, patience).RunAsync())));
        return results is [] || results.Contains(ScrubResult.Postponed) ? ScrubResult.Postponed : results.Max();
    }

    public void Dispose() => connection.Dispose();

    /// <summary>The library reports most failures alike, so a plain TCP connection is tried to see if the network is at fault.</summary>
    private static async Task<string> DiagnoseAsync(ConfigurationOptions options, Exception failure)
    {
        try
        {
            using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
            await socket.ConnectAsync(options.EndPoints[0]).WaitAsync(TimeSpan.FromSeconds(5));
        }
        catch (Exception refusal) when (refusal is SocketException or TimeoutException)
        {
            return $"{ConnectFailure.Because(refusal)} Check the host and port in MINTER_REDIS.";
        }

        var said = failure.ToString();
        return said.Contains("NOPERM", StringComparison.Ordinal)
                ? ": the user in MINTER_REDIS may not run the commands that connect, such as PING and ECHO."
            : said.Contains("WRONGPASS", StringComparison.Ordinal) || said.Contains("NOAUTH", StringComparison.Ordinal)
                ? ": it rejects the user or password in MINTER_REDIS."
            : $": its port is open, but does not answer as Redis {(options.Ssl ? "with" : "without")} TLS. "
                + $"Try {(options.Ssl ? "redis" : "rediss")}:// in MINTER_REDIS.";
    }

    [GeneratedRegex(@"NOPERM(?:.* the '([a-z|]+)' command)?")]
    private static partial Regex Forbidden();
}
