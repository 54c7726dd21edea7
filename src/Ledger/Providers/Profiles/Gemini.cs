using System.Globalization;
using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From the names of Gemini's image models, Google's model of errors, and replies that users have quoted.</summary>
    public static ProviderProfile Gemini { get; } =
        new(
            new ProviderPreset(
                "gemini",
                "Gemini",
                "https://generativelanguage.googleapis.com/v1beta/openai",
                "GEMINI_API_KEY",
                ProviderPreset.MaxTokens
            )
        )
        {
            AddressCaution = (path, _) =>
                path is "/v1beta" or "/v1"
                    ? "That is Gemini's own API. Its OpenAI-compatible one is at /v1beta/openai."
                    : null,
            HasOwnTemplateFor = id => id.Contains("gemini", StringComparison.Ordinal),
            CatalogId = "google",
            ModelList = new() { IdPrefix = "models/" },
            CountsOutputLimit = false,
            Errors = new()
            {
                Kind = GeminiKindOf,
                RefusedNames = error => error.NamesIn(GeminiUnknownFields()),
                PauseSeconds = error =>
                    double.TryParse(
                        error.TextsAt("details.retryDelay").FirstOrDefault()?.TrimEnd('s'),
                        NumberStyles.AllowDecimalPoint,
                        CultureInfo.InvariantCulture,
                        out var seconds
                    ) && double.IsFinite(seconds)
                        ? seconds
                        : null,
            },
            TraitsAnywhere = id => GeminiDrawing().IsMatch(id) ? ModelTraits.Draws : 0,
        };

    /// <summary>Every 429 speaks of plans and billing, and that of a spent day names a pause of seconds. So neither decides.</summary>
    private static ErrorKind? GeminiKindOf(ErrorReply error) =>
        error.Status switch
        {
            400 or 403 when error.HasCode("API_KEY_INVALID") || error.Says(GeminiBadKey()) => ErrorKind.BadKey,
            429
                when error
                    .TextsAt("details.violations.quotaId")
                    .Any(id => id.Contains("PerDay", StringComparison.Ordinal)) => ErrorKind.SpentForTheDay,
            429 when error.Says(GeminiEmptyAccount()) => ErrorKind.EmptyAccount,
            503 when error.HasCode("UNAVAILABLE") || error.Says(GeminiOverload()) => ErrorKind.Busy,
            _ => null,
        };

    [GeneratedRegex("gemini.*-image")]
    private static partial Regex GeminiDrawing();

    [GeneratedRegex("please pass a valid api key|api key expired|your api key was reported as leaked", Words)]
    private static partial Regex GeminiBadKey();

    [GeneratedRegex("spending cap|prepayment credits are depleted", Words)]
    private static partial Regex GeminiEmptyAccount();

    [GeneratedRegex("high demand", Words)]
    private static partial Regex GeminiOverload();

    /// <summary>One line for each. That of a field further in has its place before the colon.</summary>
    [GeneratedRegex(
        """((Invalid JSON payload received\. )?Unknown name "((?<name>\w+)"(?! at )|\w+" at '[^']*')(: Cannot find field)?\.?\s*)+"""
    )]
    private static partial Regex GeminiUnknownFields();
}
