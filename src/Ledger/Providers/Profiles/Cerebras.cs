using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From Cerebras's page on rate limits, and replies that users have quoted.</summary>
    public static ProviderProfile Cerebras { get; } =
        new(
            new ProviderPreset(
                "cerebras",
                "Cerebras",
                "https://api.cerebras.ai/v1",
                "CEREBRAS_API_KEY",
                ProviderPreset.MaxCompletionTokens
            )
        )
        {
            Hosts = ["cerebras.ai"],
            CatalogId = "cerebras",
            RequestLimitHeaders = ["x-ratelimit-limit-requests-minute"],
            TokenLimitHeaders = [TokensAMinute],
            Errors = new()
            {
                Kind = error =>
                    error.Status == 429
                    && (
                        error.NumberIn("x-ratelimit-remaining-requests-day") == 0
                        || error.NumberIn("x-ratelimit-remaining-tokens-day") == 0
                        || error.Says(CerebrasDay())
                    )
                        ? ErrorKind.SpentForTheDay
                        : null,
                RefusedNames = error => error.NamesIn(CerebrasUnknownFields()),
            },
        };

    [GeneratedRegex("(tokens|requests) per day limit exceeded", Words)]
    private static partial Regex CerebrasDay();

    [GeneratedRegex(@"((body\.)?(?<name>\w+): property '[\w.]+' is unsupported\s*)+", Words)]
    private static partial Regex CerebrasUnknownFields();
}
