namespace Minter.Ledger.Providers;

/// <summary>One public property for each provider, in a file of its own.</summary>
internal static partial class Profiles
{
    /// <summary>Anything OpenAI-compatible. Servers that know only one limit field know <c>max_tokens</c>.</summary>
    public static ProviderProfile Generic { get; } =
        new(new ProviderPreset("upstream", "the provider", null, "UPSTREAM_API_KEY", ProviderPreset.MaxTokens))
        {
            Rank = int.MaxValue,
        };
}
