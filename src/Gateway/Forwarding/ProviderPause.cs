using System.Globalization;
using System.Net.Http.Headers;
using System.Text.RegularExpressions;

namespace Minter.Gateway.Forwarding;

/// <summary>Reads how long a provider that has refused a request asks to be left alone.</summary>
internal static partial class ProviderPause
{
    private const double DaySeconds = 86_400;

    /// <summary>Zero where it does not say.</summary>
    /// <param name="tokens">About as many as the provider counts for the request.</param>
    public static TimeSpan Of(HttpResponseHeaders headers, long tokens, DateTimeOffset now)
    {
        // Moments are by the provider's clock.
        now = headers.Date ?? now;
        var seconds = (Number(headers, "retry-after-ms") / 1000)
            ?? Number(headers, "retry-after")
            ?? (headers.RetryAfter?.Date - now)?.TotalSeconds
            ?? new[]
            {
                UntilRoom(headers, "", 1, now),
                UntilRoom(headers, "-requests", 1, now),
                UntilRoom(headers, "-tokens", tokens, now),
            }.Max();
        return TimeSpan.FromSeconds(Math.Clamp(seconds ?? 0, 0, DaySeconds));
    }

    private static double? UntilRoom(HttpResponseHeaders headers, string kind, long needed, DateTimeOffset now)
    {
        var reset = $"x-ratelimit-reset{kind}";
        if (
            Number(headers, $"x-ratelimit-remaining{kind}") is not { } remaining
            || remaining < 0
            || remaining >= needed
        )
        {
            return null;
        }

        // A number is the end of a window: in milliseconds or seconds since 1970, or in seconds from now.
        if (Number(headers, reset) is { } end)
        {
            return end > 1e12 ? (end / 1000) - now.ToUnixTimeSeconds()
                : end > 1e9 ? end - now.ToUnixTimeSeconds()
                : end;
        }

        // A duration such as 1m30s is the time until a limit that refills steadily is full again. One request needs only its part.
        var untilFull = DurationPart()
            .Matches(Text(headers, reset) ?? "")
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
        return Number(headers, $"x-ratelimit-limit{kind}") is { } limit && limit > needed
            ? untilFull * (needed - remaining) / (limit - remaining)
            : untilFull;
    }

    private static string? Text(HttpResponseHeaders headers, string name) =>
        headers.NonValidated.TryGetValues(name, out var values) ? values.ToString() : null;

    private static double? Number(HttpResponseHeaders headers, string name) =>
        double.TryParse(Text(headers, name), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? number
            : null;

    [GeneratedRegex(@"([0-9]{1,9}(?:\.[0-9]{1,9})?)(ms|h|m|s)")]
    private static partial Regex DurationPart();
}
