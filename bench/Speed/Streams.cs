using System.Diagnostics;
using System.Text;
using Microsoft.AspNetCore.Http;
using static Minter.Bench.Speed.Figures;

namespace Minter.Bench.Speed;

/// <summary>Many streams that are all open at once, each at the pace of a model.</summary>
internal static class Streams
{
    private const int Count = 2000;
    private const int ChunksASecond = 30;
    private const int Chunks = 10 * ChunksASecond;

    /// <summary>One for each chunk and the opening one. Minter does not believe a count that cannot cover the text.</summary>
    private const int OutputTokens = Chunks + 1;

    private static readonly byte[] Chunk = Encoding.UTF8.GetBytes(
        """data: {"id":"chatcmpl-1","object":"chat.completion.chunk","created":1,"model":"m","choices":[{"index":0,"delta":{"content":" word"},"finish_reason":null}]}"""
            + "\n\n"
    );

    private static readonly byte[] End = Encoding.UTF8.GetBytes(
        $$$"""data: {"choices":[{"index":0,"delta":{},"finish_reason":"stop"}],"usage":{"prompt_tokens":250,"completion_tokens":{{{OutputTokens}}}}}"""
            + "\n\ndata: [DONE]\n\n"
    );

    public static async Task RunAsync(Plan plan)
    {
        Head($"{Count:N0} streams of 10 s", "Whole", "Chunks a second, each", "Peak memory", "Ledger");
        await MeasureAsync(Target.YarpAsync);
        foreach (var store in Enum.GetValues<Store>())
        {
            await MeasureAsync(upstream => Target.MinterAsync(plan, store, upstream));
        }
    }

    private static async Task MeasureAsync(Func<string, Task<Target>> start)
    {
        var allOpen = new TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);
        await using var upstream = await Loopback.ServeAsync(http => AnswerAsync(http, allOpen.Task));
        await using var target = await start(upstream.Urls.First());
        using var client = Http.Client(target.ChatUrl);
        var (body, responses) = (
            Encoding.UTF8.GetBytes(InstantUpstream.Request(1024, isStream: true, maxTokens: 2 * OutputTokens)),
            new HttpResponseMessage[Count]
        );
        await Parallel.ForAsync(0, Count, new ParallelOptions { MaxDegreeOfParallelism = 100 }, async (index, _) =>
            responses[index] = await target.SendAsync(client, index, body, OutputTokens)
        );

        var startedAt = Stopwatch.GetTimestamp();
        allOpen.SetResult(startedAt);
        var lengths = await Task.WhenAll(responses.Select(CountBytesAsync));
        var elapsed = Stopwatch.GetElapsedTime(startedAt);

        Row(
            target.Name,
            $"{lengths.Count(length => length == ((Chunks + 1) * Chunk.Length) + End.Length):N0}",
            $"{Chunks / elapsed.TotalSeconds:F1}",
            $"{target.Program.PeakMegabytes():F0} MB",
            await target.CheckLedgerAsync()
        );
    }

    private static async Task<long> CountBytesAsync(HttpResponseMessage response)
    {
        var (buffer, length) = (new byte[4096], 0L);
        try
        {
            await using var stream = await response.Content.ReadAsStreamAsync();
            while (await stream.ReadAsync(buffer) is > 0 and var count)
            {
                length += count;
            }
        }
        catch (IOException)
        {
            return -1;
        }

        return length;
    }

    /// <summary>Keeps to the clock: where the machine falls behind, the chunks that are due go out together.</summary>
    private static async Task AnswerAsync(HttpContext http, Task<long> allOpen)
    {
        http.Response.ContentType = "text/event-stream";
        await http.Response.BodyWriter.WriteAsync(Chunk);
        var startedAt = await allOpen;
        var sent = 0;
        while (sent < Chunks)
        {
            await Task.Delay(1000 / ChunksASecond);
            for (
                var due = Math.Min(Chunks, Stopwatch.GetElapsedTime(startedAt).TotalSeconds * ChunksASecond);
                sent < due;
                sent++
            )
            {
                System.Buffers.BuffersExtensions.Write(http.Response.BodyWriter, Chunk);
            }

            await http.Response.BodyWriter.FlushAsync();
        }

        await http.Response.BodyWriter.WriteAsync(End);
    }
}
