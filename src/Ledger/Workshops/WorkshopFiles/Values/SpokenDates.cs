using System.Globalization;
using System.Text.RegularExpressions;

namespace Minter.Ledger.WorkshopFiles.Values;

/// <summary>Dates with the month's English name, which leave no doubt about the order of day and month.</summary>
internal static partial class SpokenDates
{
    /// <summary>Puts year, month and day in front, in digits. Other text stays as it is.</summary>
    /// <returns>Also the weekday that the text names, if any.</returns>
    public static (string Text, DayOfWeek? Weekday) InDigits(string text)
    {
        var names = DateTimeFormatInfo.InvariantInfo;
        if (
            Date().Match(text) is not { Success: true, Groups: var parts }
            || Find(names.MonthNames, parts["month"].Value) is not { } month
        )
        {
            return (text, null);
        }

        var weekday = (DayOfWeek?)Find(names.DayNames, parts["weekday"].Value);
        var clock = WholeHour().Replace(parts["clock"].Value, ":00");
        return parts["weekday"].Success && weekday is null
            ? (text, null)
            : ($"{parts["year"]}-{month + 1}-{parts["day"]} {clock}".TrimEnd(), weekday);
    }

    private static int? Find(string[] names, string start) =>
        start.Length >= 3
        && Array.FindIndex(names, name => name.StartsWith(start, StringComparison.OrdinalIgnoreCase))
            is >= 0
                and var index
            ? index
            : null;

    [GeneratedRegex(
        """
            ^(?: (?<weekday>[a-z]{3,9}) ,?\s+ )??
            (?: (?<day>[0-9]{1,2}) (?:st|nd|rd|th|\.)? [\s-]+ (?<month>[a-z]{3,9}) \.?
              | (?<month>[a-z]{3,9}) \.?\s+ (?<day>[0-9]{1,2}) (?:st|nd|rd|th)? )
            ,?[\s-]+ (?<year>[0-9]{4}) (?: ,?\s+ (?:at\s+)? (?<clock>.*) )?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Date();

    [GeneratedRegex(@"(?<=^[0-9]{1,2})(?=\s*[ap]m)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex WholeHour();
}
