using System.Globalization;
using Microsoft.AspNetCore.Http;

namespace Minter.Gateway.Calls;

/// <summary>The headers in which Minter tells callers where they stand.</summary>
internal static class ReplyHeaders
{
    public static void WriteRemaining(IHeaderDictionary headers, long nanos) =>
        headers["x-minter-remaining-usd"] = Nanos.ToDollars(nanos).ToString(CultureInfo.InvariantCulture);

    /// <summary>Has nginx pass a stream on as it comes.</summary>
    public static void WriteUnbuffered(IHeaderDictionary headers) => headers["x-accel-buffering"] = "no";

    public static void WriteOutputLimit(IHeaderDictionary headers, long tokens) =>
        headers["x-minter-output-limit"] = Text(tokens);

    public static void WriteDropped(IHeaderDictionary headers, IEnumerable<string> names) =>
        headers["x-minter-dropped"] = string.Join(", ", names.Select(Printable));

    public static void WriteStanding(IHeaderDictionary headers, HoldDecision decision, DateTimeOffset now)
    {
        if (decision.Verdict is not (Verdict.Granted or >= Verdict.KeyExhausted))
        {
            return;
        }

        if (decision.Verdict != Verdict.WorkshopExhausted)
        {
            WriteRemaining(headers, decision.RemainingNanos);
        }

        var rates = decision.Rates;
        var seconds = now.ToUnixTimeSeconds();
        var leftThisMinute = rates.Rpm - rates.RequestsThisMinute;
        var leftToday = rates.Rpd - rates.RequestsToday;
        if (rates.Rpm > 0 || rates.Rpd > 0)
        {
            var dayIsTighter = rates.Rpd > 0 && (rates.Rpm == 0 || leftToday <= leftThisMinute);
            headers["x-ratelimit-limit-requests"] = Text(dayIsTighter ? rates.Rpd : rates.Rpm);
            headers["x-ratelimit-remaining-requests"] = Text(dayIsTighter ? leftToday : leftThisMinute);
            headers["x-ratelimit-reset-requests"] = Until(
                dayIsTighter ? TimeSpan.SecondsPerDay : TimeSpan.SecondsPerMinute,
                seconds
            );
        }

        if (rates.Tpm > 0)
        {
            headers["x-ratelimit-limit-tokens"] = Text(rates.Tpm);
            headers["x-ratelimit-remaining-tokens"] = Text(rates.Tpm - rates.TokensThisMinute);
            headers["x-ratelimit-reset-tokens"] = Until(TimeSpan.SecondsPerMinute, seconds);
        }
    }

    private static string Text(long count) => Math.Max(0, count).ToString(CultureInfo.InvariantCulture);

    private static string Until(long period, long now) =>
        string.Create(CultureInfo.InvariantCulture, $"{period - (now % period)}s");

    // A field's name is the caller's text, and a header takes only visible ASCII.
    private static string Printable(string name) =>
        Uri.EscapeDataString(name)
            .Replace("%5B%5D", "[]", StringComparison.Ordinal)
            .Replace("%3A", ":", StringComparison.Ordinal);
}
