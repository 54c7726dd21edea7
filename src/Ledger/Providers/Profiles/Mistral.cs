namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From a user's report, editor-code-assistant/eca#231.</summary>
    public static ProviderProfile Mistral { get; } =
        new("Mistral")
        {
            Hosts = ["mistral.ai"],
            WrongLimitField = (
                ProviderPreset.MaxCompletionTokens,
                "Mistral refuses max_completion_tokens. Set this to max_tokens."
            ),
        };
}
