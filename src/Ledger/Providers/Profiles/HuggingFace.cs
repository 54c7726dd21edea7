using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From recorded exchanges, and the shape of its model list.</summary>
    public static ProviderProfile HuggingFace { get; } =
        new(
            new ProviderPreset(
                "huggingface",
                "Hugging Face",
                "https://router.huggingface.co/v1",
                "HF_TOKEN",
                ProviderPreset.MaxTokens
            )
        )
        {
            Rank = 4,
            Formats = ["responses"],
            ModelList = new() { IsPriceList = true },
            TraitsHere = id => HuggingFaceChoice().IsMatch(id) ? ModelTraits.IsUnpinned : 0,
        };

    [GeneratedRegex("^[^:]*(:(fastest|preferred))?$")]
    private static partial Regex HuggingFaceChoice();
}
