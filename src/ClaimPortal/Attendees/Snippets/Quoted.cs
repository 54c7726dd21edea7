using System.Text.Encodings.Web;
using System.Text.Json;

namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>Text as a literal of each language, so that a model id stays text wherever it is pasted.</summary>
internal static class Quoted
{
    /// <summary>JSON, which Python, TypeScript and C# read the same way. Razor encodes it for the page.</summary>
    public static string Code(string text) =>
        $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";

    public static string Shell(string text) =>
        IsPlain(text) ? text : $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    /// <summary>PowerShell ends a string at a typographic quote too.</summary>
    public static string PowerShell(string text) =>
        $"'{string.Concat(text.Select(letter => letter is '\'' or (>= '‘' and <= '‛') ? $"{letter}{letter}" : $"{letter}"))}'";

    private static bool IsPlain(string text) =>
        text.All(letter => char.IsAsciiLetterOrDigit(letter) || "_-./:@+".Contains(letter, StringComparison.Ordinal));
}
