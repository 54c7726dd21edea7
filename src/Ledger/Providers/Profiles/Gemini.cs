using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From the names of Gemini's image models.</summary>
    public static ProviderProfile Gemini { get; } =
        new("Gemini") { TraitsAnywhere = id => GeminiDrawing().IsMatch(id) ? ModelTraits.Draws : 0 };

    [GeneratedRegex("gemini.*-image")]
    private static partial Regex GeminiDrawing();
}
