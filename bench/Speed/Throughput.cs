using System.Diagnostics;
using System.Text;
using HdrHistogram;
using static Minter.Bench.Speed.Figures;

namespace Minter.Bench.Speed;

/// <summary>Targets take turns within each round, so that a slow spell of the machine falls on all alike.</summary>
internal static class Throughput
{
    private const int Connections = 32;
    private const int WarmUpSeconds = 15;

    public static async Task RunAsync(Plan plan)
    {
        using var upstream = new InstantUpstream();
        var firstToken = await FirstTokenAsync(plan, upstream.StreamOrigin);
        await using var targets = new Targets();
        await StartAllAsync(targets, plan, upstream.PlainOrigin);
        var rates = await RatesAsync(plan, targets);
        var latencies = await RoundsAsync(plan, targets, async target =>
            (await target.LoadAsync(connections: 1, seconds: 2)).MedianMilliseconds
        );

        Head(
            "",
            "Requests a second",
            "× YARP",
            "Range",
            "× Portkey",
            "× LiteLLM",
            "Added latency",
            "Added time to first token",
            "Ledger"
        );
        foreach (var (index, target) in targets.Index())
        {
            var ratios = rates[index].Over(rates[1]);
            Row(
                target.Name,
                $"{rates[index].Median():N0}",
                $"{ratios.Median():F2}",
                $"{ratios.Min():F2} to {ratios.Max():F2}",
                $"{rates[index].Over(rates[2]).Median():F1}",
                $"{rates[index].Over(rates[3]).Median():F0}",
                $"{latencies[index].Median() - latencies[0].Median():F2} ms",
                $"{firstToken[index].Median() - firstToken[0].Median():F2} ms",
                await target.CheckLedgerAsync()
            );
        }
    }

    /// <summary>A short chat and what coding agents send, beside an earlier build where one is given.</summary>
    public static async Task RunTurnsAsync(Plan plan)
    {
        using var upstream = new InstantUpstream();
        await using var targets = new Targets();
        targets.Add(await Target.YarpAsync(upstream.PlainOrigin));
        foreach (var store in Enum.GetValues<Store>())
        {
            foreach (var build in ((string?[])[plan.MinterDll, plan.EarlierDll]).OfType<string>())
            {
                targets.Add(await Target.BuildAsync(build, store, upstream.PlainOrigin));
            }
        }

        (string Name, string Body)[] shapes =
        [
            ("1 KB", InstantUpstream.Request(1024)),
            ("200 messages of 1 KB", InstantUpstream.AgentTurn(200)),
            ("50 messages of 4 KB", InstantUpstream.AgentTurn(50)),
        ];
        Head("", "Request", "Requests a second", "× YARP", "Range", "× the earlier build", "Range", "Ledger");
        foreach (var (shape, body) in shapes)
        {
            var rates = await RatesAsync(plan, targets, body);
            Row(targets[0].Name, shape, $"{rates[0].Median():N0}", "1.00", "", "", "", "");
            for (var index = 1; index < targets.Count; index += plan.EarlierDll is null ? 1 : 2)
            {
                Row([
                    targets[index].Name,
                    shape,
                    $"{rates[index].Median():N0}",
                    .. rates[index].Over(rates[0]).MedianAndRange(),
                    .. plan.EarlierDll is null ? ["", ""] : rates[index].Over(rates[index + 1]).MedianAndRange(),
                    await targets[index].CheckLedgerAsync(),
                ]);
            }
        }
    }

    public static async Task RunScaleAsync(Plan plan)
    {
        using var upstream = new InstantUpstream();
        (int Keys, int Rows)[] sizes = [(300, 0), (30_000, 0), (300, 1_000_000)];
        Head("", "Keys", "Rows at the start", "Requests a second", "× the first", "Range", "Ledger");
        foreach (var store in Enum.GetValues<Store>())
        {
            await using var targets = new Targets();
            foreach (var (keys, rows) in sizes)
            {
                targets.Add(await Target.MinterAsync(plan, store, upstream.PlainOrigin, keys, rows));
            }

            var rates = await RatesAsync(plan, targets);
            foreach (var (index, target) in targets.Index())
            {
                var ratios = rates[index].Over(rates[0]);
                Row(
                    target.Name,
                    $"{sizes[index].Keys:N0}",
                    $"{sizes[index].Rows:N0}",
                    $"{rates[index].Median():N0}",
                    $"{ratios.Median():F2}",
                    $"{ratios.Min():F2} to {ratios.Max():F2}",
                    await target.CheckLedgerAsync()
                );
            }
        }
    }

    public static async Task RunGroupsAsync(Plan plan)
    {
        using var upstream = new InstantUpstream();
        Head("", "Without groups", "In 60 groups", "Ratio", "Range", "Ledger");
        foreach (var store in Enum.GetValues<Store>())
        {
            await using var targets = new Targets();
            targets.Add(await Target.MinterAsync(plan, store, upstream.PlainOrigin));
            targets.Add(await Target.MinterAsync(plan, store, upstream.PlainOrigin));
            await targets[1].FormGroupsAsync(60);
            var rates = await RatesAsync(plan, targets);
            var ratios = rates[1].Over(rates[0]);
            Row(
                targets[0].Name,
                $"{rates[0].Median():N0}",
                $"{rates[1].Median():N0}",
                $"{ratios.Median():F2}",
                $"{ratios.Min():F2} to {ratios.Max():F2}",
                await targets[1].CheckLedgerAsync()
            );
        }
    }

    private static async Task StartAllAsync(Targets targets, Plan plan, string upstream)
    {
        targets.Add(Target.Direct(upstream));
        targets.Add(await Target.YarpAsync(upstream));
        targets.Add(await Target.PortkeyAsync(upstream));
        targets.Add(await Target.LiteLlmAsync(upstream));
        targets.Add(await Target.MinterAsync(plan, Store.Embedded, upstream));
        targets.Add(await Target.MinterAsync(plan, Store.Shared, upstream));
    }

    private static async Task<List<double>[]> RatesAsync(Plan plan, Targets targets, string? body = null)
    {
        await RoundsAsync(plan with { Rounds = 1 }, targets, async target =>
            (await target.LoadAsync(Connections, WarmUpSeconds, body)).PerSecond
        );
        return await RoundsAsync(plan, targets, async target =>
            (await target.LoadAsync(Connections, plan.Seconds, body)).PerSecond
        );
    }

    private static async Task<List<double>[]> RoundsAsync(
        Plan plan,
        Targets targets,
        Func<Target, Task<double>> measure
    )
    {
        var results = targets.Select(_ => new List<double>()).ToArray();
        for (var round = 0; round < plan.Rounds; round++)
        {
            foreach (var (index, target) in targets.Index())
            {
                results[index].Add(await measure(target));
            }
        }

        return results;
    }

    private static async Task<List<double>[]> FirstTokenAsync(Plan plan, string upstream)
    {
        await using var targets = new Targets();
        await StartAllAsync(targets, plan, upstream);
        using var client = Http.Client(upstream);
        var (body, first) = (Encoding.UTF8.GetBytes(InstantUpstream.Request(1024, isStream: true)), new byte[1]);
        async Task<double> MeasureAsync(Target target, int seconds)
        {
            var (microseconds, round) = (new LongHistogram(60_000_000, 3), Stopwatch.StartNew());
            for (var key = 0; round.Elapsed.TotalSeconds < seconds; key++)
            {
                var startedAt = Stopwatch.GetTimestamp();
                using var response = await target.SendAsync(client, key, body);
                var stream = await response.Content.ReadAsStreamAsync();
                await stream.ReadExactlyAsync(first);
                microseconds.RecordValue((long)Stopwatch.GetElapsedTime(startedAt).TotalMicroseconds);
                await stream.CopyToAsync(Stream.Null);
            }

            return microseconds.GetValueAtPercentile(50) / 1000.0;
        }

        await RoundsAsync(plan with { Rounds = 1 }, targets, target => MeasureAsync(target, seconds: 6));
        var medians = await RoundsAsync(plan, targets, target => MeasureAsync(target, seconds: 1));
        await Task.WhenAll(targets.Select(target => target.CheckLedgerAsync()));
        return medians;
    }
}
