using System.Globalization;

namespace Minter.Ledger.Providers;

/// <summary>What a reply's headers say that the whole account may send to its model in a minute.</summary>
/// <param name="CountsOutputLimit">Whether a request's whole output limit may count against the tokens when it arrives.</param>
public sealed record RateLimits(long? Requests, long? Tokens, bool CountsOutputLimit)
{
    /// <summary>Every provider's own headers are looked for, and say whose rules count if the address does not.</summary>
    public static RateLimits In(Func<string, string?> header, ProviderProfile profile)
    {
        // Azure sends 0 or -1 where it does not know.
        long? First(IEnumerable<string> names) =>
            names
                .Select(name =>
                    long.TryParse(header(name), CultureInfo.InvariantCulture, out var limit) ? limit : (long?)null
                )
                .FirstOrDefault(limit => limit > 0);

        var all = KnownProviders.All;
        var source = all.FirstOrDefault(other => First(other.TokenLimitHeaders) is not null) ?? profile;
        return new(
            profile.LimitsRequestsByDay
                ? null
                : First(["x-ratelimit-limit-requests", .. all.SelectMany(other => other.RequestLimitHeaders)]),
            First(["x-ratelimit-limit-tokens", .. source.TokenLimitHeaders]),
            source.CountsOutputLimit
        );
    }
}
