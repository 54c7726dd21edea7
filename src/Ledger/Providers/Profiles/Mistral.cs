using Minter.Ledger.Workshops;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From Mistral's API reference.</summary>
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
