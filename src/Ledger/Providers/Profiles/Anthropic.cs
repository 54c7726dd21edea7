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
            RequestLimitHeaders = ["anthropic-ratelimit-requests-limit"],
            TokenLimitHeaders = ["anthropic-ratelimit-input-tokens-limit", "anthropic-ratelimit-tokens-limit"],
            ModelList = new() { Headers = [("anthropic-version", "2023-06-01")] },
            TraitsAnywhere = id =>
                id.Contains("claude", StringComparison.OrdinalIgnoreCase) ? ModelTraits.NeedsRoomToThink : 0,
        };
}
