namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From DeepSeek's API reference, and a user's report, earendil-works/pi#8018.</summary>
    public static ProviderProfile DeepSeek { get; } =
        new(
            new ProviderPreset(
                "deepseek",
                "DeepSeek",
                "https://api.deepseek.com",
                "DEEPSEEK_API_KEY",
                ProviderPreset.MaxTokens
            )
        )
        {
            Hosts = ["deepseek.com"],
            ServesAtRoot = true,
            CatalogId = "deepseek",
            Note = "DeepSeek charges double at its peak hours, so the file needs the peak prices.",
            CountsOutputLimit = false,
            IgnoredLimitField = ProviderPreset.MaxCompletionTokens,
        };
}
