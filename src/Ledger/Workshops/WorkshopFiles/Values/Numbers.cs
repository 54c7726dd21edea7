using System.Globalization;
using System.Text.RegularExpressions;

namespace Minter.Ledger.WorkshopFiles.Values;

/// <summary>Amounts and counts as people write them, read the same in every locale.</summary>
public static partial class Numbers
{
    /// <summary>Nano-dollars.</summary>
    public static Parsed<long> Dollars(string text) => Dollars(text, takesZero: true);

    /// <summary>Nano-dollars, where 0 would be a mistake, as in a top-up.</summary>
    public static Parsed<long> DollarsAboveZero(string text) => Dollars(text, takesZero: false);

    private static Parsed<long> Dollars(string text, bool takesZero)
    {
        if (text.Any(letter => letter != '$' && char.GetUnicodeCategory(letter) == UnicodeCategory.CurrencySymbol))
        {
            return new Invalid($"{Quote.Of(text)} is in another currency. Write the amount in US dollars, as in 2.50.");
        }

        return Number(text, DollarSign().Replace(text, ""), "an amount in dollars, as in 2.50") switch
        {
            { Error: { } error } => new Invalid(error),
            { Value: <= 0 } when !takesZero => new Invalid(
                $"{Quote.Of(text)} is too little. Type an amount above 0, as in 1.50."
            ),
            { Value: < 0 } => new Invalid($"{Quote.Of(text)} is negative. Write 0 or more."),
            { Value: > Nanos.MaxDollars } => new Invalid(
                $"{Quote.Of(text)} is too large. Write at most {Nanos.MaxDollars}."
            ),
            { Value: var dollars } => Nanos.TryFromDollars(dollars, out var nanos)
                ? nanos
                : new Invalid($"{Quote.Of(text)} is finer than a nano-dollar. Write at most nine decimals."),
        };
    }

    public static Parsed<long> Count(string text, long min, long max)
    {
        if (OneMarkBeforeThreeDigits().IsMatch(text))
        {
            return Ambiguous(text, text);
        }

        return Number(text, text, $"a whole number in digits, from {min} to {max}") switch
        {
            { Error: { } error } => new Invalid(error),
            { Value: var count } when decimal.IsInteger(count) && count >= min && count <= max => (long)count,
            _ => new Invalid($"{Quote.Of(text)} does not fit here. Write a whole number from {min} to {max}."),
        };
    }

    private static Parsed<decimal> Number(string written, string digits, string wanted)
    {
        if (OneMarkBeforeThreeDigits().IsMatch(digits) && digits.Contains(','))
        {
            return Ambiguous(written, digits);
        }

        if (
            Grouped().Match(digits) is { Success: true } grouped
            && digits.Count(letter => letter is not (>= '0' and <= '9')) > (grouped.Groups["mark"].Value is "." ? 1 : 0)
        )
        {
            digits = digits.Replace(grouped.Groups["mark"].Value, "", StringComparison.Ordinal);
        }

        // A decimal drops what is past its 28 places, which must not turn a price into 0.
        digits = digits.Replace(',', '.').Replace('\u2212', '-');
        return
            decimal.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && (number != 0 || Zero().IsMatch(digits))
            ? number
            : new Invalid($"{Quote.Of(written)} is not a number that Minter can read. Write {wanted}.");
    }

    private static Invalid Ambiguous(string written, string digits) =>
        new(
            $"{Quote.Of(written)} is ambiguous: the {(digits.Contains(',') ? "comma" : "point")} may separate thousands or decimals. "
                + $"Write {string.Concat(digits.Where(char.IsAsciiDigit))} or {digits.Replace(',', '.').TrimEnd('0').TrimEnd('.')}."
        );

    [GeneratedRegex(
        @"^(?:US ?\$|\$|USD)\s*|(?<!\s)\s*(?:US ?\$|\$|USD)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex DollarSign();

    [GeneratedRegex(@"^\+?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex OneMarkBeforeThreeDigits();

    [GeneratedRegex(
        @"^[1-9][0-9]{0,2}(?<mark>[,._'’ \u00A0\u202F\u2009])[0-9]{3}(?:\k<mark>[0-9]{3})*(?:(?!\k<mark>)[.,][0-9]+)?$"
    )]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[+-]?[0.]+(?:[eE].*)?$")]
    private static partial Regex Zero();
}
