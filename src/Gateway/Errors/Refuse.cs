using System.Globalization;

namespace Minter.Gateway.Errors;

/// <summary>The refusals that several steps give.</summary>
internal static class Refuse
{
    public const string SendInline =
        "Send the file in the request itself, as base64: in `file_data`, `image_url` or a `source`.";

    public static string Count(long number) => number.ToString("N0", CultureInfo.InvariantCulture);

    public static Refusal Invalid(string message, string? param = null) =>
        new(400, RefusalCodes.InvalidRequest, message) { Param = param };

    public static Refusal Unsupported(string param, string message) =>
        new(400, RefusalCodes.UnsupportedParameter, message) { Param = param };

    public static Refusal LedgerUnavailable(string cause) =>
        new(
            503,
            RefusalCodes.LedgerUnavailable,
            $"{cause} Your budget cannot be checked, so nothing was sent or charged. "
                + "Try again in a few seconds, and tell the organizer if it goes on."
        )
        {
            RetryAfter = TimeSpan.FromSeconds(2),
        };

    public static Refusal UpstreamAccount(string cause, string? remedy = null) =>
        new(
            502,
            RefusalCodes.UpstreamAccount,
            $"{cause} Your own key is fine and nothing was charged. Tell the organizer."
        )
        {
            Cause = cause,
            Remedy = remedy,
            IsFinal = true,
        };

    /// <summary>A caller's text, short enough to quote.</summary>
    public static string Excerpt(string text) =>
        text.Length <= 80 ? text : $"{string.Concat(text.EnumerateRunes().Take(80))}…";
}
