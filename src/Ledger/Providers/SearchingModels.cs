using System.Text.RegularExpressions;

namespace Minter.Ledger.Workshops;

/// <summary>Models that search the web unasked, and bill for what they read or for each search.</summary>
public static partial class SearchingModels
{
    public static bool Includes(string modelId) => Ids().IsMatch(modelId);

    /// <summary>Whether the file allows for the searches, by bounding the prompt or by naming their fee.</summary>
    public static bool IsBounded(ModelOffer model) =>
        model.ContextTokens is not null
        || model.PerRequestNanos > 0
        || model.InputOverheadTokens > ModelOffer.DefaultInputOverheadTokens;

    [GeneratedRegex(
        @"(^|/)(sonar|compound)($|[-:])|:online\b|-search-(preview|api)|deep-research|enable_(web|x)_(search|scraping)=(on|auto|true)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Ids();
}
