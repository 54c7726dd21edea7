namespace Minter.Tests.Support;

/// <summary>A Redis of one test's own, to stop, stall and empty.</summary>
public sealed class PrivateRedis : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("minter-redis-").FullName;
    private readonly string[] _settings;

    private PrivateRedis(string[] settings) => _settings = settings;

    public int Port { get; } = Loopback.FreePort();

    public string Folder => _folder;

    public string Url => $"redis://127.0.0.1:{Port}";

    public RunningProgram Server { get; private set; } = null!;

    /// <summary>With the append-only file that the docs ask for, unless the settings say otherwise.</summary>
    public static async Task<PrivateRedis> StartAsync(params string[] settings)
    {
        var redis = new PrivateRedis(settings);
        await redis.StartAgainAsync();
        return redis;
    }

    /// <summary>Three masters that share the slots.</summary>
    public static async Task<PrivateRedis[]> StartClusterAsync()
    {
        // Redis also listens 10,000 above its port, where outgoing connections may be, so the bus gets a port of its own where it can.
        var hasBusSetting = !(await RunningProgram.RunAsync("/", "redis-server", "--version")).Contains(
            "v=6.",
            StringComparison.Ordinal
        );
        var masters = await Task.WhenAll(
            Enumerable
                .Range(0, 3)
                .Select(_ =>
                    StartAsync([
                        "--cluster-enabled",
                        "yes",
                        .. hasBusSetting ? ["--cluster-port", $"{Loopback.FreePort()}"] : Array.Empty<string>(),
                    ])
                )
        );
        await masters[0]
            .CommandAsync([
                "--cluster",
                "create",
                .. masters.Select(master => $"127.0.0.1:{master.Port}"),
                "--cluster-yes",
            ]);
        foreach (var master in masters)
        {
            await Eventually.TrueAsync(async () =>
                (await master.CommandAsync("cluster", "info")).Contains("cluster_state:ok", StringComparison.Ordinal)
            );
        }

        return masters;
    }

    /// <summary>Kills the server if it runs, and starts it from what it has on disk.</summary>
    public Task StartAgainAsync() => StartAgainAsync([]);

    /// <param name="more">Settings for this start alone.</param>
    public async Task StartAgainAsync(params string[] more)
    {
        Server?.Dispose();
        Server = new(
            _folder,
            [],
            "redis-server",
            ["--bind", "127.0.0.1", "--port", $"{Port}", "--save", "", "--appendonly", "yes", .. _settings, .. more]
        );
        await Server.PrintedAsync("(Ready) to accept");
    }

    public Task<string> CommandAsync(params string[] words) =>
        RunningProgram.RunAsync(_folder, "redis-cli", ["-h", "127.0.0.1", "-p", $"{Port}", .. words]);

    public void Dispose()
    {
        Server.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
