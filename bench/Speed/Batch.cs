using System.Diagnostics;
using Microsoft.AspNetCore.Http;
using static Minter.Bench.Speed.Figures;

namespace Minter.Bench.Speed;

/// <summary>One attendee sends 1,000 rows with Python's <c>asyncio.gather</c>, on a key with the default limits and $2.</summary>
internal static class Batch
{
    private const int Rows = 1000;
    private const int Places = 20;

    public static async Task RunAsync(Plan plan)
    {
        Head("", "`provider_limit`", "Rows answered", "In", "A classmate's p99, alone", "Beside the batch");
        foreach (var store in Enum.GetValues<Store>())
        {
            await MeasureAsync(plan, store, "");
            await MeasureAsync(plan, store, $"concurrent: {Places}");
        }
    }

    private static async Task MeasureAsync(Plan plan, Store store, string limit)
    {
        await using var provider = await Loopback.ServeAsync(AnswerAsync);
        var yaml = $$"""
            slug: lab
            name: Agents lab
            upstream:
              base_url: {{provider.Urls.First()}}/v1
              budget_usd: 2
              models: [{id: m, price_in_per_mtok: 1, price_out_per_mtok: 10}]
              guardrail: {cap_usd: 100}
              provider_limit: { {{limit}} }
            """;
        await using var deployment = await Deployment.StartAsync(
            new(store, yaml) { Nodes = 1, MinterDll = plan.MinterDll }
        );
        var (keys, node) = (await deployment.MintAsync(2), deployment.Nodes[0]);
        using var classmate = node.Client(keys[1]);
        await Classmate.MeasureAsync(classmate, seconds: 2);
        var alone = await Classmate.MeasureAsync(classmate, seconds: 8);

        using var python = Isolation.Start(
            deployment.Storage.Folder,
            deployment.Storage.Folder,
            [$"OPENAI_BASE_URL={node.Url}/v1", $"OPENAI_API_KEY={keys[0]}"],
            Path.Combine(TestEnvironment.CondaPrograms, "sdks", "bin", "python"),
            Path.Combine(AppContext.BaseDirectory, "batch.py"),
            $"{Rows}"
        );
        await python.PrintedAsync("(sending)");
        var clock = Stopwatch.StartNew();
        var beside = await Classmate.MeasureUntilAsync(classmate, python.EndAsync());
        Row(
            Target.NameOf(store),
            limit.Length == 0 ? "none" : $"`{limit}`",
            await python.PrintedAsync("answered (.*)"),
            $"{clock.Elapsed.TotalSeconds:F0} s",
            $"{alone:F0} ms",
            $"{beside:F0} ms"
        );
    }

    /// <summary>A row takes half a second. The classmate's call takes 100 ms, which keeps her under the default <c>rpm</c>.</summary>
    private static async Task AnswerAsync(HttpContext http)
    {
        using var body = new StreamReader(http.Request.Body);
        await Task.Delay((await body.ReadToEndAsync()).Contains(Classmate.Name, StringComparison.Ordinal) ? 100 : 500);
        http.Response.ContentType = "application/json";
        await http.Response.WriteAsync(InstantUpstream.Plain);
    }
}
