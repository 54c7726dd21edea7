namespace Minter.Bench.Faults;

public enum FaultSet
{
    Embedded,
    Shared,

    /// <summary>Redis loses everything, or its master dies and Sentinel promotes the replica, while the nodes live.</summary>
    EmptiedRedis,

    /// <summary>Redis loses everything at the moment that a node is killed, so that the node's latest spending has to be assumed.</summary>
    EmptiedRedisAndNode,
}

/// <summary>Owns what Minter stands on, and breaks it.</summary>
internal sealed class Saboteur(FaultPlan plan, BillingProvider provider, string yaml) : IAsyncDisposable
{
    private readonly Random _random = new(plan.Seed);
    private readonly Queue<Fault> _next = new();
    private PrivateRedis? _redis;
    private PrivateSentinel? _sentinel;
    private LossyProxy? _proxy;
    private PrivatePostgres? _postgres;
    private SmallDisk? _disk;

    public List<string> Struck { get; } = [];

    public List<string> Violations { get; } = [];

    public async Task<DeploymentSetup> PrepareAsync()
    {
        if (plan.Set == FaultSet.Embedded)
        {
            _disk = await SmallDisk.CreateAsync(megabytes: 64 + (plan.Requests / 1000));
            return new(Store.Embedded, yaml) { DataFolder = _disk.Folder };
        }

        _postgres = await PrivatePostgres.StartAsync();
        if (plan.Set == FaultSet.EmptiedRedis)
        {
            _sentinel = await PrivateSentinel.StartAsync();
            return new(Store.Shared, yaml) { Redis = _sentinel.Address, Postgres = _postgres.Url };
        }

        _redis = await PrivateRedis.StartAsync();
        _proxy = new(_redis.Port);
        return new(Store.Shared, yaml) { Redis = $"127.0.0.1:{_proxy.Port}", Postgres = _postgres.Url };
    }

    /// <summary>Causes one fault and takes it away again. Every kind comes once, in a shuffled order, before any comes twice.</summary>
    public async Task StrikeAsync(Deployment deployment, string[] secrets)
    {
        if (_next.Count == 0)
        {
            var round = Faults(deployment, secrets)
                .SelectMany(fault => Enumerable.Repeat(fault, Struck.Count == 0 ? 1 : fault.Weight))
                .ToArray();
            _random.Shuffle(round);
            Array.ForEach(round, _next.Enqueue);
        }

        var next = _next.Dequeue();
        try
        {
            await next.Strike();
            await Task.WhenAll(deployment.Nodes.Select(node => node.ReadyAsync()));
        }
        catch (Exception failure)
        {
            var logs = deployment.Nodes.Select(node => string.Join('\n', node.Program.Error.Split('\n').TakeLast(15)));
            throw new InvalidOperationException(
                $"At \"{next.Name}\", after \"{Struck.LastOrDefault()}\". The nodes logged:\n{string.Join("\n\n", logs)}",
                failure
            );
        }
        Struck.Add(next.Name);
    }

    public async ValueTask DisposeAsync()
    {
        _proxy?.Dispose();
        _redis?.Dispose();
        _sentinel?.Dispose();
        await (_postgres?.DisposeAsync() ?? default);
        await (_disk?.DisposeAsync() ?? default);
    }

    private static async Task ForAsync(double seconds, Func<Task> begin, Func<Task>? end = null)
    {
        await begin();
        await Task.Delay(TimeSpan.FromSeconds(seconds));
        await (end?.Invoke() ?? Task.CompletedTask);
    }

    private static Func<Task> Now(Action action) =>
        () =>
        {
            action();
            return Task.CompletedTask;
        };

    private Fault[] Faults(Deployment deployment, string[] secrets)
    {
        // Memory can only be seen to be flat in a process that lives long. So of two nodes only the first is restarted, and
        // a single one only in the first third.
        var (first, any) = (deployment.Nodes[0], deployment.Nodes[_random.Next(deployment.Nodes.Count)]);
        var restarts =
            deployment.Nodes.Count > 1 ? 1
            : Struck.Count < plan.Faults / 3 ? 2
            : 0;
        Task ProviderAsync(double seconds, Treatment outage) =>
            ForAsync(seconds, Now(() => provider.Outage = outage), Now(() => provider.Outage = null));
        Task StepAsync(int days) =>
            ForAsync(0.7, Now(() => SteppedClock.Set(deployment, any, days)), () =>
                ForAsync(0.3, Now(() => SteppedClock.Set(deployment, any, 0)))
            );
        Fault[] anywhere =
        [
            new("kill -9", restarts, first.StartAsync),
            new("SIGTERM", restarts, () => ForAsync(0, () => first.Program.StopAsync(), first.StartAsync)),
            new("provider resets", 3, () => ProviderAsync(0.2, Treatment.Reset)),
            new("provider hangs", 3, () => ProviderAsync(0.3, Treatment.Hang)),
            new("clock ahead", 3, () => StepAsync(30)),
            new("clock behind", 3, () => StepAsync(-30)),
            new("uploads stall", 3, async () =>
                Violations.AddRange(
                    await StalledUploads.LeaveRoomAsync(any, secrets) ? [] : ["Stalled uploads shut out another key."]
                )
            ),
        ];
        return plan.Set switch
        {
            FaultSet.Embedded =>
            [
                .. anywhere,
                new("disk full", 1, () => ForAsync(1.5, () => _disk!.FillAsync(first), () => _disk!.FreeAsync(first))),
                new("second process", 1, async () =>
                {
                    using var second = first.Run("serve", "--urls", Loopback.AnyPort);
                    await second.EndAsync();
                }),
            ],
            FaultSet.Shared =>
            [
                .. anywhere,
                new("Redis stalls", 1, () =>
                    ForAsync(2, () => _redis!.Server.SignalAsync("STOP"), () => _redis!.Server.SignalAsync("CONT"))
                ),
                new("Redis restarts", 1, () =>
                    ForAsync(0.5, () => _redis!.Server.StopAsync("KILL"), _redis!.StartAgainAsync)
                ),
                new("scripts flushed", 2, () => _redis!.CommandAsync("script", "flush")),
                new("replies lost", 2, () => ForAsync(0.5, Now(() => _proxy!.LoseReplyTo("req_")))),
                new("PostgreSQL crashes", 1, () => ForAsync(1, _postgres!.CrashAsync, _postgres!.StartAgainAsync)),
                new("files differ", 2, Now(() => any.Save($"{yaml}\nlocation: Room {_random.Next(100)}"))),
            ],
            FaultSet.EmptiedRedis =>
            [
                new("Redis emptied", 2, () =>
                    ForAsync(0.5, async () => await (await _sentinel!.MasterAsync()).CommandAsync("flushall"))
                ),
                new("failover", 1, _sentinel!.FailOverAsync),
            ],
            _ =>
            [
                new("Redis emptied and kill -9", 1, () =>
                    Task.WhenAll(_redis!.CommandAsync("flushall"), first.StartAsync())
                ),
            ],
        };
    }

    /// <param name="Weight">How often it comes in each round after the first. Faults that cost little time come more often.</param>
    private sealed record Fault(string Name, int Weight, Func<Task> Strike);
}
