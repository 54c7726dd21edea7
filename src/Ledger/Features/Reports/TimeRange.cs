namespace Minter.Ledger.Reports;

/// <summary>From one moment until just before another.</summary>
internal readonly record struct TimeRange(DateTimeOffset From, DateTimeOffset Until)
{
    // No usage is outside these, and every zone can place them.
    private static readonly DateOnly Earliest = new(1971, 1, 1);
    private static readonly DateOnly Latest = new(9998, 1, 1);

    /// <summary>Both days count. Null leaves that side open.</summary>
    public static TimeRange OfDays(DayZone zone, DateOnly? first, DateOnly? last) =>
        new(zone.StartOf(Bounded(first ?? Earliest)), zone.StartOf(Bounded(last ?? Latest).AddDays(1)));

    public static DateOnly? DateOf(DateTimeOffset? day) =>
        day is { } given ? DateOnly.FromDateTime(given.UtcDateTime) : null;

    private static DateOnly Bounded(DateOnly day) =>
        day < Earliest ? Earliest
        : day > Latest ? Latest
        : day;
}
