using System.Globalization;
using System.Text.RegularExpressions;

namespace Minter.Ledger.Rosters;

/// <summary>Writes a workbook's number with what its format says it is, so that a date, a share or euros do not pass for dollars.</summary>
internal sealed partial class NumberFormat
{
    private const int LongestCode = 255;

    private readonly bool _isDate;
    private readonly bool _isPercentage;
    private readonly string _unit;

    /// <param name="code">Null for one of the built-in formats, which the file names by its id alone.</param>
    public NumberFormat(uint id, string? code)
    {
        var positive = FirstSection().Match(code is null ? "" : code[..Math.Min(code.Length, LongestCode)]).Value;
        var pattern = Literal().Replace(positive, "").Replace("General", "", StringComparison.OrdinalIgnoreCase);
        _isDate = code is null
            ? id is (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 45 and <= 47) or (>= 50 and <= 58)
            : pattern.Any(letter => char.ToLowerInvariant(letter) is 'd' or 'm' or 'y' or 'h' or 's');
        _isPercentage = code is null ? id is 9 or 10 : pattern.Contains('%', StringComparison.Ordinal);
        var unit = string.Concat(Literal().Matches(positive).Select(literal => literal.Groups["text"].Value))
            .Trim(' ', '\u00A0', '(', ')', '-');
        _unit =
            OtherDollar().IsMatch(positive) ? "¤"
            : unit is "$" or "US$" or "USD" ? ""
            : unit;
    }

    public string Write(double number)
    {
        if (_isDate && number is >= 0 and < 2_958_465)
        {
            return DateTime.FromOADate(number).ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
        }

        if (!(Math.Abs(number) < 1e20))
        {
            return number.ToString(CultureInfo.InvariantCulture);
        }

        // The cast keeps 15 digits, as a spreadsheet does, which turns 2.2999999999999998 into 2.3.
        var digits = ((decimal)number * (_isPercentage ? 100 : 1)).ToString(
            "0.#########",
            CultureInfo.InvariantCulture
        );

        // With a fourth decimal, the point cannot be taken for a mark of thousands.
        digits += digits is [.., '.', _, _, _] ? "0" : "";
        return _isPercentage ? $"{digits}%" : $"{_unit} {digits}".TrimStart();
    }

    [GeneratedRegex("""^(?:"[^"]*"|\\.|[^;])*""")]
    private static partial Regex FirstSection();

    /// <summary>Quoted or escaped text, a currency, padding, and a colour or a condition.</summary>
    [GeneratedRegex(
        """[_*].|"(?<text>[^"]*)"|\\(?<text>.)|\[\$(?<text>[^\]-]*)[^\]]*\]|\[(?![hms]+\])[^\]]*\]|(?<text>[\p{Sc}\p{Lo}])"""
    )]
    private static partial Regex Literal();

    /// <summary>A dollar sign with another country's locale than that of the US, as in [$$-1009] for Canada.</summary>
    [GeneratedRegex(@"\[\$\$-(?!0*409\]|540A\]|[a-z]+-US\])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OtherDollar();
}
