using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.AspNetCore.Http;

namespace Minter.Bench.Faults;

/// <summary>How the provider treats a call. The caller chooses, so that a seed decides it.</summary>
internal enum Treatment
{
    Plain,
    Stream,
    SlowStream,
    Error,

    /// <summary>A 429 at the first try, and then an answer.</summary>
    Busy,
    Reset,
    Hang,
    Endless,

    /// <summary>More than the sockets between provider and caller can hold.</summary>
    Flood,
}

/// <summary>
/// The judge. It bills $1 in and $10 out per million tokens as soon as it has read a call, and shares no code with
/// Minter.
/// </summary>
internal sealed class BillingProvider
{
    public const int OutputTokens = 100;
    public const long UsualNanos = (InputTokens * 1_000) + (OutputTokens * 10_000);

    private const int InputTokens = 10;
    private const string Chunk = "data: {\"choices\":[{\"delta\":{\"content\":\"word \"}}]}\n\n";

    private static readonly string Torrent = string.Concat(Enumerable.Repeat(Chunk, 2000));

    private readonly ConcurrentDictionary<string, bool> _refused = new();
    private int _answered;

    /// <summary>Much cheaper to read than the count of <see cref="Bills"/>.</summary>
    public int Answered => _answered;

    /// <summary>By Minter's request id.</summary>
    public ConcurrentDictionary<string, (int Key, long Nanos)> Bills { get; } = new();

    /// <summary>While set, every call is treated so.</summary>
    public Treatment? Outage { get; set; }

    public async Task AnswerAsync(HttpContext http)
    {
        using var body = await JsonDocument.ParseAsync(http.Request.Body);
        var user = body.RootElement.GetProperty("user").GetString()!.Split(' ');
        var (key, treatment) = (
            int.Parse(user[0], System.Globalization.CultureInfo.InvariantCulture),
            Outage ?? Enum.Parse<Treatment>(user[1])
        );
        var output = Math.Min(OutputTokens, body.RootElement.GetProperty("max_tokens").GetInt32());
        var usage = $$"""{"choices":[],"usage":{"prompt_tokens":{{InputTokens}},"completion_tokens":{{output}} } }""";
        var nanos = treatment == Treatment.Error ? 0 : (InputTokens * 1_000L) + (output * 10_000L);
        var id = http.Request.Headers["X-Client-Request-Id"].ToString();
        if (treatment == Treatment.Busy && _refused.TryAdd(user[2], true))
        {
            http.Response.StatusCode = StatusCodes.Status429TooManyRequests;
            return;
        }

        // A request that was forwarded twice is billed twice.
        Bills.AddOrUpdate(id, (key, nanos), (_, bill) => (key, bill.Nanos + nanos));
        Interlocked.Increment(ref _answered);
        var response = http.Response;
        switch (treatment)
        {
            case Treatment.Plain:
                await response.WriteAsync(usage);
                return;
            case Treatment.Error:
                response.StatusCode = StatusCodes.Status500InternalServerError;
                await response.WriteAsync("""{"error":{"message":"Out of order."}}""");
                return;
            case Treatment.Hang:
                await Task.Delay(Timeout.Infinite, http.RequestAborted);
                return;
            case Treatment.Reset:
                await response.WriteAsync(Chunk);

                // A reset that overtakes the chunk looks like a connection that was closed before the call.
                await Task.Delay(100);
                http.Abort();
                return;
        }

        var chunks = treatment switch
        {
            Treatment.Endless => int.MaxValue,
            Treatment.Flood => 100,
            _ => 3,
        };
        for (var count = 0; count < chunks && !http.RequestAborted.IsCancellationRequested; count++)
        {
            await response.WriteAsync(treatment == Treatment.Flood ? Torrent : Chunk);
            await Task.Delay(treatment is Treatment.SlowStream or Treatment.Endless ? 150 : 0);
        }

        await response.WriteAsync($"data: {usage}\n\ndata: [DONE]\n\n");
    }
}
