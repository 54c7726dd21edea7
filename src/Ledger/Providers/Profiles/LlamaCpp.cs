namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>Tried on llama-server, build 9222. Its usual port, 8080, is Minter's too, so the preset expects it on the next.</summary>
    public static ProviderProfile LlamaCpp { get; } =
        new(
            new ProviderPreset(
                "llamacpp",
                "llama.cpp",
                "http://localhost:8081/v1",
                "LLAMA_API_KEY",
                ProviderPreset.MaxTokens
            )
        )
        {
            IsLocal = true,
            AddressAdvice = "Start it as `llama-server --port 8081`, since its usual port, 8080, is Minter's own.",
            Formats = ["responses", "messages"],
            SignOfOneCountedChoice = "timings",

            // While it loads its model.
            Errors = new()
            {
                Kind = error => error.Status == 503 && error.HasCode("unavailable_error") ? ErrorKind.Busy : null,
            },
        };
}
