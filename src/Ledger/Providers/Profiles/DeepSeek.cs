namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From a user's report, earendil-works/pi#8018.</summary>
    public static ProviderProfile DeepSeek { get; } =
        new("DeepSeek")
        {
            Hosts = ["deepseek.com"],
            WrongLimitField = (
                ProviderPreset.MaxCompletionTokens,
                $"DeepSeek ignores max_completion_tokens, {ProviderProfile.CapCanBePassed}. Set this to max_tokens."
            ),
        };
}
