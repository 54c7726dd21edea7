using System.Globalization;
using System.Net.Http.Headers;
using System.Text.RegularExpressions;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Forwarding;

/// <summary>Reads how long a provider that has refused a request asks to be left alone.</summary>
internal static partial class ProviderPause
{
    private const double DaySeconds = 86_400;

    /// <summary>Zero where it does not say.</summary>
    /// <param name="tokens">About as many as the provider counts for the request.</param>
    public static TimeSpan Of(ErrorReading reading, long tokens, DateTimeOffset now)
    {
        // Moments are by the provider's clock.
        var reply = reading.Error;
        now = DateIn(reply, "date") ?? now;
        var seconds = (reply.NumberIn("retry-after-ms") / 1000)
            ?? reply.NumberIn("retry-after")
            ?? (DateIn(reply, "retry-after") - now)?.TotalSeconds
            ?? reading.PauseSeconds
            ?? new[]
            {
                UntilRoom(reply, "", 1, now),
                UntilRoom(reply, "-requests", 1, now),
                UntilRoom(reply, "-requests-minute", 1, now),
                UntilRoom(reply, "-tokens", tokens, now),
                UntilRoom(reply, "-tokens-minute", tokens, now),
            }.Max();
        return TimeSpan.FromSeconds(Math.Clamp(seconds ?? 0, 0, DaySeconds));
    }

    private static double? UntilRoom(ErrorReply reply, string kind, long needed, DateTimeOffset now)
    {
        var reset = $"x-ratelimit-reset{kind}";
        if (reply.NumberIn($"x-ratelimit-remaining{kind}") is not { } remaining || remaining < 0 || remaining >= needed)
        {
            return null;
        }

        // A number is the end of a window: in milliseconds or seconds since 1970, or in seconds from now.
        if (reply.NumberIn(reset) is { } end)
        {
            return end > 1e12 ? (end / 1000) - now.ToUnixTimeSeconds()
                : end > 1e9 ? end - now.ToUnixTimeSeconds()
                : end;
        }

        // A duration such as 1m30s is the time until a limit that refills steadily is full again. One request needs only its part.
        var untilFull = DurationPart()
            .Matches(reply.Header(reset) ?? "")
            .Sum(part =>
                double.Parse(part.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
                * part.Groups[2].Value switch
                {
                    "h" => 3600,
                    "m" => 60,
                    "s" => 1,
                    _ => 0.001,
                }
            );
        return reply.NumberIn($"x-ratelimit-limit{kind}") is { } limit && limit > needed
            ? untilFull * (needed - remaining) / (limit - remaining)
            : untilFull;
    }

    private static DateTimeOffset? DateIn(ErrorReply reply, string name) =>
        RetryConditionHeaderValue.TryParse(reply.Header(name), out var value) ? value.Date : null;

    [GeneratedRegex(@"([0-9]{1,9}(?:\.[0-9]{1,9})?)(ms|h|m|s)")]
    private static partial Regex DurationPart();
}
