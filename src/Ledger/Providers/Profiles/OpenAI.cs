using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    private const string OpenAIRefusesMaxTokens =
        "OpenAI's reasoning models refuse max_tokens. Set this to max_completion_tokens.";

    /// <summary>From OpenAI's OpenAPI document (openai/openai-openapi) and its SDK.</summary>
    public static ProviderProfile OpenAI { get; } =
        new(
            new ProviderPreset(
                "openai",
                "OpenAI",
                "https://api.openai.com/v1",
                "OPENAI_API_KEY",
                ProviderPreset.MaxCompletionTokens
            )
        )
        {
            Rank = 2,
            Hosts = ["openai.com"],
            Formats = ["responses"],
            WrongLimitField = (ProviderPreset.MaxTokens, OpenAIRefusesMaxTokens),
            TraitsAnywhere = id =>
                (OpenAISearch().IsMatch(id) ? ModelTraits.Searches : 0)
                | (OpenAIDrawing().IsMatch(id) ? ModelTraits.Draws : 0)
                | (
                    id.Contains("gpt-image", StringComparison.Ordinal) && !id.Contains('/')
                        ? ModelTraits.MakesImages
                        : 0
                ),
        };

    [GeneratedRegex("-search-(preview|api)|deep-research", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OpenAISearch();

    [GeneratedRegex(@"gpt-\d.*-image")]
    private static partial Regex OpenAIDrawing();
}
