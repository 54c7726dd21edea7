using System.Diagnostics;
using System.Globalization;
using Microsoft.AspNetCore.Http;

namespace Minter.Bench.Speed;

internal enum Limit
{
    /// <summary>20 calls at once. Its refusals have no header.</summary>
    AtOnce,

    /// <summary>150 requests that refill steadily over a minute, with OpenAI's <c>x-ratelimit</c> headers.</summary>
    Requests,

    /// <summary>120,000 tokens that refill steadily over a minute, with <c>Retry-After</c> in whole seconds, as at Anthropic.</summary>
    Tokens,
}

/// <summary>Takes 2 s for a call of 800 tokens, and refuses what is over one limit. It shares no code with Minter.</summary>
/// <param name="refills">False for one that counts the last minute instead, which is what a stated limit promises.</param>
internal sealed class LimitedProvider(Limit limit, bool refills)
{
    public const int Places = 20;
    public const int RequestsAMinute = 150;
    public const int TokensAMinute = 120_000;
    public const int InputTokens = 550;
    public const int OutputTokens = 250;
    public const long CallNanos = (InputTokens * 1_000) + (OutputTokens * 10_000);

    public const double AnswerSeconds = 2;

    private readonly Lock _gate = new();
    private readonly Stopwatch _clock = new();
    private int _running;

    public int Answered { get; private set; }

    public int Refused { get; private set; }

    private double CallsAMinute =>
        limit == Limit.Requests ? RequestsAMinute : TokensAMinute / (InputTokens + OutputTokens);

    /// <summary>The most calls that it starts within this time, which is under a minute.</summary>
    public double Capacity(double seconds) =>
        limit == Limit.AtOnce
            ? Places * (Math.Floor(seconds / AnswerSeconds) + 1)
            : CallsAMinute * (1 + (refills ? seconds / 60 : 0));

    public async Task AnswerAsync(HttpContext http)
    {
        await http.Request.Body.CopyToAsync(Stream.Null);

        // A refusal is as far away as any reply.
        await Task.Delay(25);
        var isTaken = TryTake(http.Response.Headers);
        await Task.Delay(TimeSpan.FromSeconds(isTaken ? AnswerSeconds : 0.025));
        if (isTaken)
        {
            Interlocked.Decrement(ref _running);
        }

        http.Response.StatusCode = isTaken ? 200 : 429;
        await http.Response.WriteAsync(
            isTaken
                ? $$"""{"choices":[{"message":{"content":"Done."} }],"usage":{"prompt_tokens":{{InputTokens}},"completion_tokens":{{OutputTokens}} } }"""
                : """{"error":{"message":"Rate limit reached."}}"""
        );
    }

    private bool TryTake(IHeaderDictionary headers)
    {
        lock (_gate)
        {
            _clock.Start();
            var left = limit == Limit.AtOnce ? Places - _running : Capacity(_clock.Elapsed.TotalSeconds) - Answered;
            if (left >= 1)
            {
                Interlocked.Increment(ref _running);
                Answered++;
                return true;
            }

            Refused++;
            if (limit == Limit.Requests)
            {
                headers["x-ratelimit-limit-requests"] = $"{RequestsAMinute}";
                headers["x-ratelimit-remaining-requests"] = "0";
                headers["x-ratelimit-reset-requests"] = string.Create(
                    CultureInfo.InvariantCulture,
                    $"{60 * (1 - (left / CallsAMinute)):F3}s"
                );
            }
            else if (limit == Limit.Tokens)
            {
                headers.RetryAfter = $"{Math.Ceiling((1 - left) * 60 / CallsAMinute)}";
            }

            return false;
        }
    }
}
