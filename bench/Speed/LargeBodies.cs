using System.Diagnostics;
using System.Text;
using Microsoft.AspNetCore.Http;
using static Minter.Bench.Speed.Figures;

namespace Minter.Bench.Speed;

internal static class LargeBodies
{
    public static async Task RunAsync(Plan plan)
    {
        await using var upstream = await Loopback.ServeAsync(async http =>
        {
            await http.Request.Body.CopyToAsync(Stream.Null);
            await http.Response.WriteAsync(
                InstantUpstream.PlainWith($"{InstantUpstream.PromptTokensOf(http.Request.ContentLength!.Value)}")
            );
        });
        await using var direct = Target.Direct(upstream.Urls.First());
        using var client = Http.Client(direct.ChatUrl);
        Head("Request, embedded store", "At once", "Median time", "Upstream alone", "Peak memory");
        foreach (
            var (kilobytes, atOnce) in new[] { (1, 1), (100, 1), (1024, 1), (10_240, 1), (10_240, 50), (10_240, 200) }
        )
        {
            // A fresh process for each size, since memory that a process has taken stays with it.
            await using var minter = await Target.MinterAsync(plan, Store.Embedded, upstream.Urls.First());
            await MedianMillisecondsAsync(minter, client, 1, atOnce: 4, count: 3000);
            var (count, size) = (Math.Max(atOnce, 60), kilobytes < 1024 ? $"{kilobytes} KB" : $"{kilobytes / 1024} MB");
            var (through, alone) = (
                await MedianMillisecondsAsync(minter, client, kilobytes, atOnce, count),
                await MedianMillisecondsAsync(direct, client, kilobytes, atOnce, count)
            );
            Row(size, $"{atOnce}", $"{through:N1} ms", $"{alone:N1} ms", $"{minter.Program.PeakMegabytes():F0} MB");
            await minter.CheckLedgerAsync();
        }
    }

    private static async Task<double> MedianMillisecondsAsync(
        Target target,
        HttpClient client,
        int kilobytes,
        int atOnce,
        int count
    )
    {
        var (body, times) = (Encoding.UTF8.GetBytes(InstantUpstream.Request(kilobytes * 1024)), new double[count]);
        await Parallel.ForAsync(
            0,
            count,
            new ParallelOptions { MaxDegreeOfParallelism = atOnce },
            async (index, cancellation) =>
            {
                var startedAt = Stopwatch.GetTimestamp();
                using var response = await target.SendAsync(client, index, body);
                await response.Content.CopyToAsync(Stream.Null, cancellation);
                times[index] = Stopwatch.GetElapsedTime(startedAt).TotalMilliseconds;
            }
        );
        return times.Median();
    }
}
