using System.Diagnostics;
using static Minter.Bench.Speed.Figures;

namespace Minter.Bench.Speed;

/// <summary>3,000 key pages and 10 dashboards refresh themselves as their script does, each on a connection of its own.</summary>
internal static class Pages
{
    private const int Attendees = 3000;
    private const int Dashboards = 10;
    private const int Seconds = 75;
    private const string PollHeader = "Minter-Poll";

    public static async Task RunAsync(Plan plan)
    {
        using var upstream = new InstantUpstream();
        Head(
            "",
            "A call's p99, alone",
            "With the pages open",
            "A key page's first refresh",
            "Its later ones",
            "A dashboard's"
        );
        foreach (var store in Enum.GetValues<Store>())
        {
            await MeasureAsync(plan, store, upstream.PlainOrigin);
        }
    }

    private static async Task MeasureAsync(Plan plan, Store store, string upstream)
    {
        var yaml = Deployment.Yaml($"{upstream}/v1", budget: 100, cap: 1_000_000);
        await using var deployment = await Deployment.StartAsync(
            new(store, yaml) { Nodes = 1, MinterDll = plan.MinterDll }
        );
        var node = deployment.Nodes[0];
        var code = await Forms.RoomCodeAsync(node.Url, "lab");
        var browsers = Enumerable.Range(0, Attendees + Dashboards).Select(_ => node.Client()).ToArray();
        var keys = new string[Attendees];
        await Parallel.ForAsync(0, Attendees, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (index, _) =>
        {
            keys[index] = Forms.KeyOn(
                await browsers[index].SubmitAsync("/w/lab", ("email", $"attendee{index}@example.org"), ("code", code))
            );
            using var client = node.Client(keys[index]);
            (await client.ChatAsync()).EnsureSuccessStatusCode();
        });
        foreach (var browser in browsers[Attendees..])
        {
            await browser.SubmitAsync("/admin/sign-in", ("key", TestMinter.AdminKey));
        }

        using var classmate = node.Client(keys[0]);
        var alone = await Classmate.MeasureAsync(classmate, seconds: 10);
        var end = Task.Delay(TimeSpan.FromSeconds(Seconds));
        var polling = Task.WhenAll(
            browsers.Select(
                (browser, index) =>
                    index < Attendees
                        ? PollAsync(browser, "/w/lab/key/live", seconds: 5, end)
                        : PollAsync(browser, "/admin/w/lab", seconds: 1, end)
            )
        );
        var beside = await Classmate.MeasureUntilAsync(classmate, end);
        var times = await polling;
        Row(
            Target.NameOf(store),
            $"{alone:F1} ms",
            $"{beside:F1} ms",
            $"{times[..Attendees].Select(page => page[0]).Median():N0} ms",
            $"{times[..Attendees].SelectMany(page => page.Skip(1)).Median():N0} ms",
            $"{times[Attendees..].SelectMany(page => page).Median():N0} ms"
        );
        Array.ForEach(browsers, browser => browser.Dispose());
    }

    /// <summary>Gives how long each refresh took, in milliseconds.</summary>
    private static async Task<List<double>> PollAsync(HttpClient browser, string path, int seconds, Task end)
    {
        List<double> times = [];
        browser.DefaultRequestHeaders.Add(PollHeader, "none");
        await Task.Delay(Random.Shared.Next(seconds * 1000));
        while (!end.IsCompleted)
        {
            var startedAt = Stopwatch.GetTimestamp();
            using var response = (await browser.GetAsync(path)).EnsureSuccessStatusCode();
            times.Add(Stopwatch.GetElapsedTime(startedAt).TotalMilliseconds);
            if (response.Headers.TryGetValues(PollHeader, out var shown))
            {
                browser.DefaultRequestHeaders.Remove(PollHeader);
                browser.DefaultRequestHeaders.Add(PollHeader, shown);
            }

            await Task.Delay(TimeSpan.FromSeconds(seconds));
        }

        return times;
    }
}
