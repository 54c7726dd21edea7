using System.Diagnostics;
using HdrHistogram;

namespace Minter.Bench.Speed;

/// <summary>Someone who makes one small call after another, while others do their worst.</summary>
internal static class Classmate
{
    public const string Name = "classmate";

    private const string Request =
        $$"""{"model":"m","user":"{{Name}}","max_tokens":256,"messages":[{"role":"user","content":"hi"}]}""";

    /// <summary>The 99th percentile of the calls' times, in milliseconds. Throws unless all are answered.</summary>
    public static async Task<double> MeasureUntilAsync(HttpClient client, Task end)
    {
        var microseconds = new LongHistogram(600_000_000, 3);
        while (!end.IsCompleted)
        {
            var startedAt = Stopwatch.GetTimestamp();
            using var response = (await client.ChatAsync(Request)).EnsureSuccessStatusCode();
            microseconds.RecordValue((long)Stopwatch.GetElapsedTime(startedAt).TotalMicroseconds);
            await Task.Delay(20);
        }

        return microseconds.GetValueAtPercentile(99) / 1000.0;
    }

    public static Task<double> MeasureAsync(HttpClient client, int seconds) =>
        MeasureUntilAsync(client, Task.Delay(TimeSpan.FromSeconds(seconds)));
}
