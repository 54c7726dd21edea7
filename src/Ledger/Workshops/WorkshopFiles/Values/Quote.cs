using System.Globalization;

namespace Minter.Ledger.WorkshopFiles.Values;

/// <summary>Shows a file's text in a message: short, on one line, with invisible characters made visible.</summary>
public static class Quote
{
    private const int MaxLength = 60;

    public static string Of(string text) => $"\"{Bare(text)}\"";

    public static string Bare(string text, int maxLength = MaxLength) =>
        string.Concat(
            text.EnumerateRunes()
                .Take(maxLength)
                .Select(rune => rune.IsBmp && IsInvisible((char)rune.Value) ? $"\\u{rune.Value:X4}" : rune.ToString())
        ) + (text.EnumerateRunes().Skip(maxLength).Any() ? "..." : "");

    internal static bool IsInvisible(char letter) =>
        letter != ' '
        && (
            char.IsWhiteSpace(letter)
            || char.GetUnicodeCategory(letter) is UnicodeCategory.Control or UnicodeCategory.Format
        );
}
