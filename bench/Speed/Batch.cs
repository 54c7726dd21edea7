using System.Diagnostics;
using Microsoft.AspNetCore.Http;
using static Minter.Bench.Speed.Figures;

namespace Minter.Bench.Speed;

/// <summary>Batches on keys of $2, beside a classmate who makes one call after another.</summary>
internal static class Batch
{
    private const int Rows = 1000;
    private const int RoomKeys = 300;
    private const int RoomRows = 50;

    /// <summary>Starts the rows. The inner task gives how many were answered.</summary>
    private delegate Task<Task<string>> Sender(Deployment deployment);

    public static async Task RunAsync(Plan plan)
    {
        Head("", "Batch", "In the file", "Rows answered", "In", "A classmate's p99, alone", "Beside the batch");
        foreach (var store in Enum.GetValues<Store>())
        {
            await MeasureAsync(plan, store, "One", "", GatherAsync);
            await MeasureAsync(plan, store, "One", "provider_limit: {concurrent: 20}", GatherAsync);
            await MeasureAsync(plan, store, "The room's", "rate_limit: {concurrent: 1}", SendRoomAsync);
        }
    }

    private static async Task MeasureAsync(Plan plan, Store store, string name, string limit, Sender send)
    {
        await using var provider = await Loopback.ServeAsync(AnswerAsync);
        var yaml = $$"""
            slug: lab
            name: Agents lab
            upstream:
              base_url: {{provider.Urls.First()}}/v1
              budget_usd: 2
              models: [{id: m, price_in_per_mtok: 1, price_out_per_mtok: 10}]
              guardrail: {cap_usd: 600}
              {{limit}}
            """;
        await using var deployment = await Deployment.StartAsync(
            new(store, yaml) { Nodes = 1, MinterDll = plan.MinterDll }
        );
        using var classmate = deployment.Nodes[0].Client(await deployment.MintAsync());
        await Classmate.MeasureAsync(classmate, seconds: 2);
        var alone = await Classmate.MeasureAsync(classmate, seconds: 8);

        var answered = await send(deployment);
        var clock = Stopwatch.StartNew();
        var beside = await Classmate.MeasureUntilAsync(classmate, answered);
        Row(
            Target.NameOf(store),
            name,
            limit.Length == 0 ? "" : $"`{limit}`",
            await answered,
            $"{clock.Elapsed.TotalSeconds:F0} s",
            $"{alone:F0} ms",
            $"{beside:F0} ms"
        );
    }

    /// <summary>One attendee sends 1,000 rows with Python's <c>asyncio.gather</c>.</summary>
    private static async Task<Task<string>> GatherAsync(Deployment deployment)
    {
        var python = Isolation.Start(
            deployment.Storage.Folder,
            deployment.Storage.Folder,
            [$"OPENAI_BASE_URL={deployment.Nodes[0].Url}/v1", $"OPENAI_API_KEY={await deployment.MintAsync()}"],
            Path.Combine(TestEnvironment.CondaPrograms, "sdks", "bin", "python"),
            Path.Combine(AppContext.BaseDirectory, "batch.py"),
            $"{Rows}"
        );
        await python.PrintedAsync("(sending)");
        return AnsweredAsync();

        async Task<string> AnsweredAsync()
        {
            using (python)
            {
                await python.EndAsync();
                return await python.PrintedAsync("answered (.*)");
            }
        }
    }

    /// <summary>Everyone starts a smaller batch, one attendee every 20 ms.</summary>
    private static async Task<Task<string>> SendRoomAsync(Deployment deployment)
    {
        var keys = await deployment.MintAsync(RoomKeys);
        return AnsweredAsync();

        async Task<string> AnsweredAsync() =>
            $"{(await Task.WhenAll(keys.Select(SendAsync))).Sum()} of {RoomKeys * RoomRows}";

        async Task<int> SendAsync(string key, int attendee)
        {
            await Task.Delay(attendee * 20);
            using var client = deployment.Nodes[0].Client(key);
            var responses = await Task.WhenAll(Enumerable.Range(0, RoomRows).Select(_ => client.ChatAsync()));
            return responses.Count(response => response.IsSuccessStatusCode);
        }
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
