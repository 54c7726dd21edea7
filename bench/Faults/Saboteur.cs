namespace Minter.Bench.Faults;

public enum FaultSet
{
    Embedded,
    Shared,

    /// <summary>Redis loses everything while the nodes live.</summary>
    EmptiedRedis,

    /// <summary>Redis loses everything at the moment that a node is killed: the one case in which spending can be lost.</summary>
    EmptiedRedisAndNode,
}

/// <summary>Owns what Minter stands on, and breaks it.</summary>
internal sealed class Saboteur(FaultSet set, int seed) : IAsyncDisposable
{
    private readonly Random _random = new(seed);
    private readonly Queue<(string Name, Func<Task> Strike)> _next = new();
    private PrivateRedis? _redis;
    private LossyProxy? _proxy;
    private PrivatePostgres? _postgres;
    private SmallDisk? _disk;

    public async Task<DeploymentSetup> PrepareAsync(string yaml)
    {
        if (set == FaultSet.Embedded)
        {
            _disk = await SmallDisk.CreateAsync(megabytes: 256);
            return new(Store.Embedded, yaml) { DataFolder = _disk.Folder };
        }

        (_redis, _postgres) = (await PrivateRedis.StartAsync(), await PrivatePostgres.StartAsync());
        _proxy = new(_redis.Port);
        return new(Store.Shared, yaml) { Redis = $"127.0.0.1:{_proxy.Port}", Postgres = _postgres.Url };
    }

    /// <summary>Causes one fault and takes it away again. Every kind comes once, in a shuffled order, before any comes twice.</summary>
    public async Task<string> StrikeAsync(Deployment deployment, BillingProvider provider, string yaml)
    {
        if (_next.Count == 0)
        {
            var faults = Faults(deployment, provider, yaml);
            _random.Shuffle(faults);
            Array.ForEach(faults, _next.Enqueue);
        }

        var (name, strike) = _next.Dequeue();
        await strike();
        await Task.WhenAll(deployment.Nodes.Select(node => node.ReadyAsync()));
        return name;
    }

    public async ValueTask DisposeAsync()
    {
        _proxy?.Dispose();
        _redis?.Dispose();
        await (_postgres?.DisposeAsync() ?? default);
        await (_disk?.DisposeAsync() ?? default);
    }

    private static async Task ForAsync(double seconds, Func<Task> begin, Func<Task> end)
    {
        await begin();
        await Task.Delay(TimeSpan.FromSeconds(seconds));
        await end();
    }

    private static Task Now(Action action)
    {
        action();
        return Task.CompletedTask;
    }

    private (string, Func<Task>)[] Faults(Deployment deployment, BillingProvider provider, string yaml)
    {
        var node = deployment.Nodes[_random.Next(deployment.Nodes.Count)];
        (string, Func<Task>)[] anywhere =
        [
            ("kill -9", node.StartAsync),
            ("SIGTERM", () => ForAsync(0, () => node.Program.StopAsync(), node.StartAsync)),
            ("provider resets", () =>
                ForAsync(
                    0.2,
                    () => Now(() => provider.Outage = Treatment.Reset),
                    () => Now(() => provider.Outage = null)
                )
            ),
            ("provider hangs", () =>
                ForAsync(
                    0.5,
                    () => Now(() => provider.Outage = Treatment.Hang),
                    () => Now(() => provider.Outage = null)
                )
            ),
        ];
        return set switch
        {
            FaultSet.Embedded =>
            [
                .. anywhere,
                ("disk full", () => ForAsync(1.5, () => _disk!.FillAsync(node), () => _disk!.FreeAsync(node))),
                ("second process", async () =>
                {
                    using var second = node.Run("serve", "--urls", Loopback.AnyPort);
                    await second.EndAsync();
                }),
            ],
            FaultSet.Shared =>
            [
                .. anywhere,
                ("Redis stalls", () =>
                    ForAsync(2.5, () => _redis!.Server.SignalAsync("STOP"), () => _redis!.Server.SignalAsync("CONT"))
                ),
                ("Redis restarts", () =>
                    ForAsync(0.5, () => _redis!.Server.StopAsync("KILL"), _redis!.StartAgainAsync)
                ),
                ("scripts flushed", () => _redis!.CommandAsync("script", "flush")),
                ("replies lost", () =>
                    ForAsync(0.5, () => Now(() => _proxy!.LoseReplyTo("req_")), () => Task.CompletedTask)
                ),
                ("PostgreSQL crashes", () => ForAsync(1, _postgres!.CrashAsync, _postgres!.StartAgainAsync)),
                ("files differ", () => Now(() => node.Save($"{yaml}\nlocation: Room {_random.Next(100)}"))),
            ],
            FaultSet.EmptiedRedis =>
            [
                ("Redis emptied", () =>
                    ForAsync(0.5, () => _redis!.CommandAsync("flushall"), () => Task.CompletedTask)
                ),
            ],
            _ =>
            [
                ("Redis emptied and kill -9", () => Task.WhenAll(_redis!.CommandAsync("flushall"), node.StartAsync())),
            ],
        };
    }
}
