namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From vLLM's guide to its OpenAI-compatible server.</summary>
    public static ProviderProfile Vllm { get; } =
        new(new ProviderPreset("vllm", "vLLM", "http://localhost:8000/v1", "VLLM_API_KEY", ProviderPreset.MaxTokens))
        {
            IsLocal = true,
            Formats = ["responses"],
        };
}
