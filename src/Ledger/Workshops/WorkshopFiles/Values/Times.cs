using System.Globalization;
using System.Text.RegularExpressions;

namespace Minter.Ledger.WorkshopFiles.Values;

/// <summary>Moments and time zones, read without regard to the machine's own zone, locale or calendar.</summary>
public static partial class Times
{
    private const string Example = "2027-04-14T11:45:00+02:00";

    public static Parsed<TimeZoneInfo> Zone(string text)
    {
        // Abbreviations such as EST are in the zone database, but as fixed offsets that ignore summer time.
        var isPlace = text.Contains('/') || text.EndsWith(" Time", StringComparison.Ordinal);
        if (text.ToUpperInvariant() is "UTC" or "GMT" or "Z")
        {
            return TimeZoneInfo.Utc;
        }

        return isPlace && !text.StartsWith('/') && Zones.Find(text) is { } zone
            ? zone
            : new Invalid(
                $"{Quote.Of(text)} is not a time zone that Minter knows. Name a place, as in Europe/Berlin, or UTC."
                    + Spelling.DidYouMean(text, Zones.Names)
            );
    }

    /// <summary>As <see cref="Zone"/>, for the boundaries of days.</summary>
    public static Parsed<DayZone> Days(string text) =>
        Zone(text) switch
        {
            { Error: { } error } => new Invalid(error),
            { Value: var zone } when DayZone.Find(zone.Id) is { } days => days,
            _ => new Invalid(
                $"Minter has no rules for the days of {Quote.Of(text)}. Name a large city in the same zone."
            ),
        };

    /// <param name="zone">For a time that has no offset of its own.</param>
    public static Parsed<DateTimeOffset> Moment(string text, TimeZoneInfo? zone)
    {
        var (digits, weekday) = SpokenDates.InDigits(text);
        var match = Stamp().Match(digits);
        if (!match.Success)
        {
            return new Invalid(
                $"{Quote.Of(text)} is not a time that Minter can read. Write year, month, day, time and offset, as in {Example}."
            );
        }

        if (!match.Groups["hour"].Success)
        {
            return new Invalid(
                $"{Quote.Of(text)} is a day with no time, so it may mean its start or its end. "
                    + $"Add the time and the offset, as in {Example}."
            );
        }

        try
        {
            var clock = Clock(match);
            var day = new DateOnly(Part(match, "year"), Part(match, "month"), Part(match, "day")).DayOfWeek;
            if (day != (weekday ?? day))
            {
                return new Invalid($"{Quote.Of(text)} is a {day}. Check the weekday, the day and the year.");
            }

            return clock.Year is < 1970 or > 9000
                    ? new Invalid(
                        $"The year of {Quote.Of(text)} is out of range. Write one from 1970 to 9000, or leave the field out."
                    )
                : match.Groups["offset"].Success ? new DateTimeOffset(clock, Offset(match))
                : InZone(text, clock, zone);
        }
        catch (ArgumentException)
        {
            return new Invalid(
                $"{Quote.Of(text)} is not on the calendar. Check the month, the day, the time and the offset, as in {Example}."
            );
        }
    }

    private static Parsed<DateTimeOffset> InZone(string text, DateTime clock, TimeZoneInfo? zone) =>
        (zone is null ? null : Zones.OffsetsOf(clock, zone)) switch
        {
            null => new Invalid(
                $"{Quote.Of(text)} has no offset, and the file has no time_zone. "
                    + "Add an offset such as +02:00 or Z, or a line such as `time_zone: Europe/Berlin`."
            ),
            [var offset] => new DateTimeOffset(clock, offset),
            [] => new Invalid(
                $"{Quote.Of(text)} does not exist in {zone!.Id}: the clocks go forward then. Choose another time, or add an offset."
            ),
            _ => new Invalid(
                $"{Quote.Of(text)} happens twice in {zone!.Id}: the clocks go back then. Add the offset that you mean."
            ),
        };

    private static DateTime Clock(Match match)
    {
        var hour = Part(match, "hour");
        if (match.Groups["half"].Success)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(hour, 12);
            hour = (hour % 12) + (match.Groups["half"].Value is "p" or "P" ? 12 : 0);
        }

        var day = new DateTime(
            Part(match, "year"),
            Part(match, "month"),
            Part(match, "day"),
            0,
            0,
            0,
            DateTimeKind.Unspecified
        );
        var minute = Part(match, "minute");
        var second = Part(match, "second");
        var milliseconds = int.Parse(
            match.Groups["fraction"].Value.PadRight(3, '0').AsSpan(0, 3),
            CultureInfo.InvariantCulture
        );
        return (hour, minute, second, milliseconds) is (24, 0, 0, 0)
            ? day.AddDays(1)
            : day + new TimeOnly(hour, minute, second, milliseconds).ToTimeSpan();
    }

    private static TimeSpan Offset(Match match) =>
        new TimeOnly(Part(match, "hours"), Part(match, "minutes")).ToTimeSpan()
        * (match.Groups["sign"].Value is "+" ? 1 : -1);

    private static int Part(Match match, string name) =>
        match.Groups[name].Success ? int.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : 0;

    [GeneratedRegex(
        """
            ^(?<year>[0-9]{4}) [-/.] (?<month>[0-9]{1,2}) [-/.] (?<day>[0-9]{1,2})
            (?: (?:T|\s+) (?<hour>[0-9]{1,2}) : (?<minute>[0-9]{2}) (?: : (?<second>[0-9]{2}) (?:[.,](?<fraction>[0-9]+))? )? (?:\s*(?<half>[ap])m)?
                (?: \s* (?<offset> (?:UTC|GMT)? (?<sign>[-+\u2212]) (?<hours>[0-9]{1,2}) (?: :? (?<minutes>[0-9]{2}) )? | Z | UTC | GMT ) )?
            )?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Stamp();
}
