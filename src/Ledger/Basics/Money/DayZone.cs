using NodaTime;
using NodaTime.TimeZones;

namespace Minter.Ledger.Money;

/// <summary>A place's days, weeks and months. It goes by bundled rules, so that every node draws the same boundaries.</summary>
public sealed record DayZone
{
    private readonly DateTimeZone? _rules;

    private DayZone(DateTimeZone? rules) => _rules = rules;

    public static DayZone Utc { get; } = new(rules: null);

    /// <summary>As in <c>America/Los_Angeles</c>.</summary>
    public string Name => _rules?.Id ?? "UTC";

    /// <summary>Takes the names of Windows too. Null for a name that is no zone.</summary>
    public static DayZone? Find(string name)
    {
        // The rules take a while to load, which a workshop in UTC is spared.
        if (name is "UTC" or "Etc/UTC")
        {
            return Utc;
        }

        var known = DateTimeZoneProviders.Tzdb;
        var place = TzdbDateTimeZoneSource.Default.WindowsToTzdbIds.GetValueOrDefault(name, name);
        return known.GetZoneOrNull(place) is { } rules ? new(rules)
            : known.Ids.FirstOrDefault(id => id.Equals(place, StringComparison.OrdinalIgnoreCase)) is { } spelt
                ? new(known[spelt])
            : null;
    }

    /// <summary>The same moment, with this place's offset.</summary>
    public DateTimeOffset Local(DateTimeOffset moment) =>
        moment.ToOffset(_rules?.GetUtcOffset(Instant.FromDateTimeOffset(moment)).ToTimeSpan() ?? TimeSpan.Zero);

    public DateOnly DayOf(DateTimeOffset moment) => DateOnly.FromDateTime(Local(moment).DateTime);

    public DateTimeOffset StartOf(DateOnly day) => MomentOf(new(day, TimeOnly.MinValue, TimeSpan.Zero));

    /// <inheritdoc cref="ResetPeriods.Start"/>
    public DateTimeOffset Start(ResetPeriod period, DateTimeOffset moment) =>
        period == ResetPeriod.Never ? DateTimeOffset.UnixEpoch : MomentOf(period.Start(WallClock(moment)));

    /// <inheritdoc cref="ResetPeriods.Next"/>
    public DateTimeOffset? Next(ResetPeriod period, DateTimeOffset moment) =>
        period.Next(WallClock(moment)) is { } next ? MomentOf(next) : null;

    /// <summary>How many periods the time from one moment until just before another touches. At least 1.</summary>
    public long CountPeriods(ResetPeriod period, DateTimeOffset from, DateTimeOffset until)
    {
        var first = period.Start(WallClock(from));
        var last = period.Start(WallClock(until.AddTicks(-1)));
        return period == ResetPeriod.Never || last < first ? 1
            : period == ResetPeriod.Monthly ? 1 + ((last.Year - first.Year) * 12) + last.Month - first.Month
            : 1 + ((last - first).Ticks / (period.Next(first)!.Value - first).Ticks);
    }

    /// <summary>Each offset that is in force at some time between two moments, and when it ends.</summary>
    internal IEnumerable<(TimeSpan Offset, DateTimeOffset End)> Offsets(DateTimeOffset from, DateTimeOffset until) =>
        _rules
            ?.GetZoneIntervals(Instant.FromDateTimeOffset(from), Instant.FromDateTimeOffset(until))
            .Select(part => (part.WallOffset.ToTimeSpan(), part.HasEnd ? part.End.ToDateTimeOffset() : until))
        ?? [(TimeSpan.Zero, until)];

    public override string ToString() => Name;

    /// <summary>What the clocks show, as if it were UTC, where every day has 24 hours.</summary>
    private DateTimeOffset WallClock(DateTimeOffset moment) => new(Local(moment).DateTime, TimeSpan.Zero);

    /// <summary>A midnight that the clocks skip is the moment of the skip, and one that they repeat is the first.</summary>
    private DateTimeOffset MomentOf(DateTimeOffset wallClock) =>
        _rules?.AtLeniently(LocalDateTime.FromDateTime(wallClock.DateTime)).ToInstant().ToDateTimeOffset() ?? wallClock;
}
