namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    private const string MistralRequests = "x-ratelimit-limit-req-minute";
    private const string TokensAMinute = "x-ratelimit-limit-tokens-minute";

    /// <summary>From replies that users have quoted, such as editor-code-assistant/eca#231.</summary>
    public static ProviderProfile Mistral { get; } =
        new(
            new ProviderPreset(
                "mistral",
                "Mistral",
                "https://api.mistral.ai/v1",
                "MISTRAL_API_KEY",
                ProviderPreset.MaxTokens
            )
        )
        {
            Hosts = ["mistral.ai"],
            CatalogId = "mistral",
            RequestLimitHeaders = [MistralRequests],
            TokenLimitHeaders = [TokensAMinute],
            CountsPromptOnce = true,
            Errors = new()
            {
                Kind = error =>
                    error.Status == 429 && (error.NumberIn(MistralRequests) == 0 || error.NumberIn(TokensAMinute) == 0)
                        ? ErrorKind.NotInPlan
                        : null,
            },
            WrongLimitField = (
                ProviderPreset.MaxCompletionTokens,
                "Mistral refuses max_completion_tokens. Set this to max_tokens."
            ),
        };
}
