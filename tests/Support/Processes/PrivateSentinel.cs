namespace Minter.Tests.Support;

/// <summary>A Redis master, its replica, and a Sentinel that promotes the one when the other dies.</summary>
public sealed class PrivateSentinel : IDisposable
{
    private const string Service = "minter";

    private readonly string _folder = Directory.CreateTempSubdirectory("minter-sentinel-").FullName;
    private readonly int _port = Loopback.FreePort();
    private readonly PrivateRedis[] _servers;
    private RunningProgram? _sentinel;

    private PrivateSentinel(PrivateRedis[] servers) => _servers = servers;

    /// <summary>For <c>MINTER_REDIS</c>.</summary>
    public string Address => $"127.0.0.1:{_port},serviceName={Service}";

    public static async Task<PrivateSentinel> StartAsync()
    {
        var group = new PrivateSentinel(
            await Task.WhenAll(
                Enumerable.Range(0, 2).Select(_ => PrivateRedis.StartAsync("--repl-diskless-sync-delay", "0"))
            )
        );
        await FollowAsync(group._servers[1], group._servers[0]);
        await File.WriteAllTextAsync(
            Path.Combine(group._folder, "sentinel.conf"),
            $"""
            bind 127.0.0.1
            port {group._port}
            sentinel monitor {Service} 127.0.0.1 {group._servers[0].Port} 1
            sentinel down-after-milliseconds {Service} 1000
            sentinel failover-timeout {Service} 2000

            """
        );
        group._sentinel = new(group._folder, [], "redis-server", "sentinel.conf", "--sentinel");
        await group._sentinel.PrintedAsync(@"(\+slave) ");
        return group;
    }

    public async Task<PrivateRedis> MasterAsync()
    {
        var address = await RunningProgram.RunAsync(
            _folder,
            "redis-cli",
            "-h",
            "127.0.0.1",
            "-p",
            $"{_port}",
            "sentinel",
            "get-master-addr-by-name",
            Service
        );
        return _servers.Single(server => address.Contains($"{server.Port}", StringComparison.Ordinal));
    }

    public Task FailOverAsync() => FailOverAsync(() => Task.CompletedTask);

    /// <summary>Kills the master, waits for Sentinel to promote the replica, and starts the old master as its replica.</summary>
    /// <param name="unreplicated">Runs just before, while the replica hears nothing.</param>
    public async Task FailOverAsync(Func<Task> unreplicated)
    {
        var master = await MasterAsync();
        var replica = _servers.Single(server => server != master);
        await replica.CommandAsync("config", "set", "masterauth", "wrong");
        await master.CommandAsync("client", "kill", "type", "replica");
        await unreplicated();
        await master.Server.StopAsync("KILL");
        await Eventually.TrueAsync(async () => await MasterAsync() == replica);
        await replica.CommandAsync("config", "set", "masterauth", "");
        await master.StartAgainAsync("--replicaof", "127.0.0.1", $"{replica.Port}");
        await FollowAsync(master, replica);
    }

    public void Dispose()
    {
        _sentinel?.Dispose();
        Array.ForEach(_servers, server => server.Dispose());
        Directory.Delete(_folder, recursive: true);
    }

    private static async Task FollowAsync(PrivateRedis replica, PrivateRedis master)
    {
        await replica.CommandAsync("replicaof", "127.0.0.1", $"{master.Port}");
        await Eventually.TrueAsync(async () =>
            (await replica.CommandAsync("info", "replication")).Contains(
                "master_link_status:up",
                StringComparison.Ordinal
            )
        );
    }
}
