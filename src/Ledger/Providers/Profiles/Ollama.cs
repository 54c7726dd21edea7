namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From <c>openai/openai.go</c> in Ollama's source.</summary>
    public static ProviderProfile Ollama { get; } =
        new("Ollama")
        {
            Hosts = ["ollama.com"],
            Port = 11434,
            WrongLimitField = (
                ProviderPreset.MaxCompletionTokens,
                $"Ollama ignores max_completion_tokens, {ProviderProfile.CapCanBePassed}. Set this to max_tokens."
            ),
        };
}
