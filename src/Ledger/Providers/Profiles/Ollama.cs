namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From <c>openai/openai.go</c> in Ollama's source, and tried on version 0.24.</summary>
    public static ProviderProfile Ollama { get; } =
        new(
            new ProviderPreset(
                "ollama",
                "Ollama",
                "http://localhost:11434/v1",
                "OLLAMA_API_KEY",
                ProviderPreset.MaxTokens
            )
        )
        {
            Hosts = ["ollama.com"],
            Port = 11434,
            IsLocal = true,
            ShortensPrompts = true,
            AddressCaution = (path, _) =>
                path == "/api" ? "That is Ollama's own API. Its OpenAI-compatible one is at /v1." : null,
            Formats = ["responses", "messages"],
            IgnoredLimitField = ProviderPreset.MaxCompletionTokens,
        };
}
