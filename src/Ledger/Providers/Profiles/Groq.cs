using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From Groq's pages on rate limits and on transcription, its SDK, and recorded exchanges.</summary>
    public static ProviderProfile Groq { get; } =
        new(
            new ProviderPreset(
                "groq",
                "Groq",
                "https://api.groq.com/openai/v1",
                "GROQ_API_KEY",
                ProviderPreset.MaxCompletionTokens
            )
        )
        {
            Hosts = ["groq.com"],
            CatalogId = "groq",
            UsagePaths = ["x_groq.usage"],
            LimitsRequestsByDay = true,
            LeastAudioSeconds = 10,

            // A day's quota refills steadily, so a short pause is still worth waiting out.
            Errors = new()
            {
                Kind = error =>
                    error.HasCode("blocked_api_access") ? ErrorKind.EmptyAccount
                    : error.Status == 429 && error.NumberIn("retry-after") is not <= 30 && error.Says(GroqDay())
                        ? ErrorKind.SpentForTheDay
                    : null,
                RefusedNames = error => error.NamesIn(GroqUnknownField()),
            },
            Note =
                "Groq can write an answer and then report an error without usage. "
                + "Minter charges nothing for errors, so leave some room under the cap.",
            TraitsAnywhere = id => GroqSearch().IsMatch(id) ? ModelTraits.Searches : 0,
        };

    [GeneratedRegex("(^|/)compound($|[-:])", Words)]
    private static partial Regex GroqSearch();

    [GeneratedRegex(@"per day \([TR]PD\)", Words)]
    private static partial Regex GroqDay();

    [GeneratedRegex(@"property '(?<name>\w+)' is unsupported|`(?<name>\w+)` is not supported with this model", Words)]
    private static partial Regex GroqUnknownField();
}
