using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From Anthropic's SDK and its page on rate limits.</summary>
    public static ProviderProfile Anthropic { get; } =
        new(
            new ProviderPreset(
                "anthropic",
                "Anthropic",
                "https://api.anthropic.com/v1",
                "ANTHROPIC_API_KEY",
                ProviderPreset.MaxTokens,
                SpeaksMessages: true,
                UsesApiKeyHeader: true
            )
        )
        {
            Rank = 3,
            HasOwnTemplateFor = _ => true,
            CatalogId = "anthropic",
            CountsOutputLimit = false,
            Errors = new()
            {
                Kind = error =>
                    error.HasCode("enforced_spend_limit_reached", "billing_error")
                    || error.Says(AnthropicEmptyAccount())
                        ? ErrorKind.EmptyAccount
                        : null,
                RefusedNames = error => error.NamesIn(AnthropicUnknownField()),
            },
            RequestLimitHeaders = ["anthropic-ratelimit-requests-limit"],
            TokenLimitHeaders = ["anthropic-ratelimit-input-tokens-limit", "anthropic-ratelimit-tokens-limit"],
            ModelList = new() { Headers = [("anthropic-version", "2023-06-01")] },
            TraitsAnywhere = id =>
                id.Contains("claude", StringComparison.OrdinalIgnoreCase) ? ModelTraits.NeedsRoomToThink : 0,
        };

    [GeneratedRegex("your credit balance is too low|you have reached your [a-z ]{0,30}usage limits", Words)]
    private static partial Regex AnthropicEmptyAccount();

    [GeneratedRegex(@"(?<name>\w+): Extra inputs are not permitted", Words)]
    private static partial Regex AnthropicUnknownField();
}
