using System.Text;
using System.Text.RegularExpressions;
using Minter.Gateway.Errors;
using Minter.Ledger.Holds;
using Minter.Ledger.Money;
using Minter.Ledger.Usage;

namespace Minter.Gateway.Forwarding;

/// <summary>Tells the provider's errors that an attendee can act on from those that only the organizer can.</summary>
internal static partial class UpstreamFailures
{
    /// <summary>Null for an error that is passed on as it is.</summary>
    public static Refusal? OfStatus(int status, ReadOnlySpan<byte> body, bool hasRetryAfter, string? upstreamKey)
    {
        var text = Encoding.UTF8.GetString(body);
        var isJson = text.AsSpan().Trim() is ['{', .., '}'] or ['[', .., ']'];
        var quotesKey = upstreamKey is { Length: >= 8 } && text.Contains(upstreamKey, StringComparison.Ordinal);
        return status switch
        {
            // OpenRouter's way to say that too much is in flight on a small balance.
            402 when hasRetryAfter => new(
                429,
                "rate_limit_exceeded",
                "The provider has too many of the workshop's requests running. Try again in a moment."
            ),
            403 when !quotesKey && isJson && Moderation().IsMatch(text) => null,
            401 or 402 or 403 => Rejected(status),
            _ when quotesKey || (status is 400 or 429 && AccountTrouble().IsMatch(text)) => Rejected(status),
            429 when !isJson => new(
                429,
                "rate_limit_exceeded",
                "The provider is limiting the workshop's requests. Nothing was charged. Try again in a moment."
            ),
            _ when status < 400 || !isJson => new(
                status == 504 ? 504 : 502,
                "upstream_unavailable",
                $"The provider answered with status {status} and no explanation. Nothing was charged. "
                    + "Try again, and tell the organizer if it goes on."
            ),
            _ => null,
        };
    }

    /// <summary>For a reply that never came, or broke off.</summary>
    public static Refusal OfBreak(Hold hold, Charge charge, bool wasSent, bool timedOut)
    {
        var what =
            !wasSent ? "Minter could not reach the provider."
            : timedOut ? "The provider took too long to answer."
            : "The provider's answer broke off.";
        var cost =
            hold.CostOf(charge) == 0 ? "Nothing was charged."
            : charge.Outcome == Outcome.Estimated
                ? $"It may have billed the request, so your key was charged the most that it could cost, {Nanos.Format(hold.AmountNanos)}."
            : "Your key was charged for what it reported.";
        return new(
            timedOut ? 504 : 502,
            "upstream_unavailable",
            $"{what} {cost} Try again, and tell the organizer if it goes on."
        );
    }

    // The provider's own message may quote the organizer's key.
    private static Refusal Rejected(int status) =>
        Refusal.UpstreamAccount(
            $"The provider refused the workshop's own account (status {status}): its key is wrong, or its credit is used up."
        );

    [GeneratedRegex("moderation|flagged", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Moderation();

    [GeneratedRegex(
        "insufficient_quota|credit balance|billing_hard_limit|usage limits|(incorrect|invalid|valid) api "
            + "key|api key not valid|api_key_invalid",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex AccountTrouble();
}
