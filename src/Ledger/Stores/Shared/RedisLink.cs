using System.Net.Sockets;
using Minter.Ledger.Networking;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>The connection to Redis, set to fail quickly and to come back by itself.</summary>
internal sealed class RedisLink(ConnectionMultiplexer connection, LedgerOptions ledger) : IDisposable
{
    /// <summary>The client mends a broken connection by itself, and is given this many rounds to do so.</summary>
    private const int LostRounds = 3;

    private readonly Lock _swapping = new();
    private volatile ConnectionMultiplexer _connection = connection;
    private int _lostRounds;
    private bool _isDisposed;

    public IDatabase Db { get; private set; } = connection.GetDatabase();

    /// <summary>Set where another node seems to use another primary. It lasts until the name has been looked up again.</summary>
    public bool IsInDoubt { get; set; }

    public static async Task<RedisLink> ConnectAsync(LedgerOptions ledger) => new(await OpenAsync(ledger), ledger);

    /// <summary>
    /// One round of upkeep. A managed Redis fails over by pointing its name at another server, and may leave the connections to the
    /// old one open. Only a new connection looks the name up again.
    /// </summary>
    public async Task ReconnectWhileAsync(Func<bool> isLost)
    {
        _lostRounds = isLost() ? _lostRounds + 1 : 0;
        var wasInDoubt = IsInDoubt;
        if (_lostRounds < LostRounds && !wasInDoubt)
        {
            return;
        }

        ConnectionMultiplexer spare;
        try
        {
            spare = await OpenAsync(ledger);
        }
        catch (LedgerUnavailableException) when (wasInDoubt)
        {
            IsInDoubt = false;
            throw;
        }

        _lostRounds = 0;
        lock (_swapping)
        {
            if (!_isDisposed && (wasInDoubt || isLost()))
            {
                Db = spare.GetDatabase();
                (_connection, spare) = (spare, _connection);
                IsInDoubt = false;
            }
        }

        // In a cluster, the other masters may still have to answer.
        await spare.CloseAsync(allowCommandsToComplete: true);
        await spare.DisposeAsync();
    }

    public static bool IsFailure(Exception failure) =>
        failure is RedisException or RedisTimeoutException or ObjectDisposedException or TaskCanceledException;

    public static LedgerUnavailableException Unavailable(Exception failure) =>
        new(RedisFailures.Explain(failure.Message), failure);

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
            var server in _connection.GetServers().Where(server => server is { IsConnected: true, IsReplica: false })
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
        var servers = _connection
            .GetServers()
            .Where(server => server.IsConnected && server.ServerType != ServerType.Sentinel);
        var results = await Guard(Task.WhenAll(servers.Select(server => new RedisScrub(server, patience).RunAsync())));
        return results is [] || results.Contains(ScrubResult.Postponed) ? ScrubResult.Postponed : results.Max();
    }

    public void Dispose()
    {
        lock (_swapping)
        {
            _isDisposed = true;
            _connection.Dispose();
        }
    }

    private static async Task<ConnectionMultiplexer> OpenAsync(LedgerOptions ledger)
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
            return await ConnectionMultiplexer.ConnectAsync(options);
        }
        catch (Exception failure) when (IsFailure(failure))
        {
            var cause = certificateFault is null
                ? await DiagnoseAsync(options, failure)
                : $": {certificateFault}. To take any certificate, add ?ssl_cert_reqs=none to the URL.";
            throw new LedgerUnavailableException(RedisFailures.Unreachable.TrimEnd('.') + cause, failure);
        }
    }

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
}
