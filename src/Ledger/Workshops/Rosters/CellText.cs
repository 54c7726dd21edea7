using System.Text.RegularExpressions;
using AnyAscii;
using Minter.Ledger.People;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.Rosters;

/// <summary>Reads what one cell says.</summary>
internal static partial class CellText
{
    /// <summary>Stands for a workbook's formula whose result was not saved.</summary>
    public const string Uncalculated = "#UNCALCULATED!";

    private const int LongestAddressWithName = 600;

    /// <summary>On one line, with single spaces.</summary>
    public static string Clean(string cell) =>
        cell.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? Gaps().Replace(Unseen().Replace(cell, ""), " ").Trim()
            : cell;

    /// <summary>Without case, accents, spaces and punctuation.</summary>
    public static string Plain(string text) =>
        string.Concat(text.Transliterate().Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();

    /// <summary>By its shape alone, which is quick enough to ask of every cell.</summary>
    public static bool IsAddress(string cell) =>
        cell.Length <= LongestAddressWithName
        && cell.Contains('@', StringComparison.Ordinal)
        && Address().IsMatch(Unwrapped(cell));

    public static EmailAddress? Email(string cell) =>
        cell.Length > LongestAddressWithName ? null : EmailAddress.Parse(Unwrapped(cell));

    /// <summary>Without the apostrophe that exports, Minter's too, put before what a spreadsheet would take for a formula.</summary>
    public static string Unescaped(string cell) => FormulaGuard().Replace(cell, "");

    /// <summary>What is wrong with a cell in which a spreadsheet's formula has left no value.</summary>
    public static string? FormulaError(string cell) =>
        cell is Uncalculated
            ? "A formula has no saved result. Open the workbook in a spreadsheet program, and save it again."
        : ErrorValue().IsMatch(cell) ? $"{Quote.Of(cell)} is the error of a formula. Mend it, or empty the cell."
        : null;

    /// <param name="isExported">Whether Minter wrote the file. It writes a decimal point, and never 1.500 for 1.5.</param>
    public static Parsed<long?> Budget(string cell, bool isExported)
    {
        // East Asian keyboards give full-width digits.
        var text = string.Concat(
            cell.Select(letter => letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter)
        );
        if (text is "")
        {
            return (long?)null;
        }

        if (ThousandsOrDecimals().IsMatch(text) && !(isExported && text[^1] is >= '1' and <= '9'))
        {
            return new Invalid(
                $"{Quote.Of(text)} is ambiguous: the point may separate thousands or decimals. Write it as 1500 or 1.5."
            );
        }

        var dollars = Numbers.Dollars(text);
        return dollars.Error is { } error ? new Invalid(error) : (long?)dollars.Value;
    }

    private static string Unwrapped(string cell) =>
        Wrapped().Match(cell) is { Success: true } wrapped ? wrapped.Groups["email"].Value.Trim() : cell;

    [GeneratedRegex(
        "^(?:[^<>@]*<(?<email>[^<>]+)>|mailto:(?<email>.+)|'(?<email>[^']+)'?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Wrapped();

    [GeneratedRegex("""^[^\s"(),:;<>\[\\\]@]+@[\w\p{M}-]+(?:\.[\w\p{M}-]+)+$""")]
    private static partial Regex Address();

    [GeneratedRegex("""(?<=^|;)'(?=[\s"]*[=+\-@＝＋－＠])""")]
    private static partial Regex FormulaGuard();

    [GeneratedRegex(@"^#(?:N/A|NV|NAME\?|DIV/0!|[A-Z]{3,8}!)$")]
    private static partial Regex ErrorValue();

    [GeneratedRegex(@"^\D*[1-9][0-9]{0,2}\.[0-9]{3}\D*$")]
    private static partial Regex ThousandsOrDecimals();

    [GeneratedRegex(@"[\s\p{Cc}]+")]
    private static partial Regex Gaps();

    /// <summary>What copying from a page or a mail brings along. Joiners are part of some scripts, and stay.</summary>
    [GeneratedRegex(@"[\uFEFF\u00AD\u200B\u200E\u200F\u202A-\u202E\u2060\u2066-\u2069]")]
    private static partial Regex Unseen();
}
