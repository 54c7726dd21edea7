namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From the providers that pydantic-ai and models.dev list.</summary>
    public static ProviderProfile Together { get; } =
        new(
            new ProviderPreset(
                "together",
                "Together",
                "https://api.together.xyz/v1",
                "TOGETHER_API_KEY",
                ProviderPreset.MaxTokens
            )
        )
        {
            Hosts = ["together.xyz", "together.ai"],
            CatalogId = "together",
        };
}
