using System.Diagnostics;
using static Minter.Bench.Speed.Figures;

namespace Minter.Bench.Speed;

/// <summary>The whole room calls at once, and nobody retries.</summary>
internal static class Rush
{
    private const int Attendees = 300;
    private const int WaitSeconds = 40;

    public static async Task RunAsync(Plan plan)
    {
        Head(
            "Provider's limit",
            "In the file",
            "Nodes",
            "Answered",
            "Of capacity",
            "Last answer",
            "Provider's 429s",
            "Ledger"
        );
        foreach (var limit in Enum.GetValues<Limit>())
        {
            // These mostly wait, so they can share the machine once each has had its first second alone.
            List<Task<string[]>> rows = [];
            foreach (
                var (isStated, store) in ((bool[])[false, true]).SelectMany(isStated =>
                    Enum.GetValues<Store>().Select(store => (isStated, store))
                )
            )
            {
                var underWay = new TaskCompletionSource();
                rows.Add(MeasureAsync(plan, limit, isStated, store, underWay));
                await Task.WhenAny(underWay.Task, rows[^1]);
                await Task.Delay(TimeSpan.FromSeconds(3));
            }

            Array.ForEach(await Task.WhenAll(rows), Row);
        }
    }

    private static async Task<string[]> MeasureAsync(
        Plan plan,
        Limit limit,
        bool isStated,
        Store store,
        TaskCompletionSource underWay
    )
    {
        var provider = new LimitedProvider(limit, refills: !isStated);
        await using var server = await Loopback.ServeAsync(provider.AnswerAsync);
        var stated = limit switch
        {
            Limit.AtOnce => $"concurrent: {LimitedProvider.Places}",
            Limit.Requests => $"rpm: {LimitedProvider.RequestsAMinute}",
            _ => $"tpm: {LimitedProvider.TokensAMinute}",
        };
        var yaml = Deployment.Yaml($"{server.Urls.First()}/v1") + (isStated ? $"\n  provider_limit: {{{stated}}}" : "");
        await using var deployment = await Deployment.StartAsync(new(store, yaml) { MinterDll = plan.MinterDll });
        var (keys, nodes) = (await deployment.MintAsync(Attendees), deployment.Nodes);
        var (body, clock) = (InstantUpstream.Request(4 * LimitedProvider.InputTokens), Stopwatch.StartNew());
        underWay.SetResult();
        var ends = await Task.WhenAll(
            keys.Select(
                async (key, index) =>
                {
                    using var client = nodes[index % nodes.Count].Client(key);
                    using var response = await client.ChatAsync(body);
                    return (int)response.StatusCode is 200 or 429
                        ? (IsAnswer: response.IsSuccessStatusCode, Seconds: clock.Elapsed.TotalSeconds)
                        : throw new InvalidOperationException(await response.Content.ReadAsStringAsync());
                }
            )
        );

        var answers = ends.Where(end => end.IsAnswer).Select(end => end.Seconds).ToList();
        var spent = (await deployment.SettledRowsAsync()).Sum(row => row.CostNanos);
        if (spent != provider.Answered * LimitedProvider.CallNanos || answers.Count != provider.Answered)
        {
            throw new InvalidOperationException(
                $"The ledger has {spent} nano-dollars for {answers.Count} of {provider.Answered} answers."
            );
        }

        // Where everyone was answered, capacity is what it could have answered by the time of the last.
        var capacity =
            answers.Count == Attendees
                ? LimitedProvider.Places * answers.Max() / LimitedProvider.AnswerSeconds
                : provider.Capacity(WaitSeconds);
        return
        [
            $"`{stated}`",
            isStated ? "yes" : "no",
            $"{nodes.Count}",
            $"{answers.Count}",
            $"{100 * answers.Count / capacity:F0}%",
            $"{answers.Max():F1} s",
            $"{provider.Refused}",
            "exact",
        ];
    }
}
