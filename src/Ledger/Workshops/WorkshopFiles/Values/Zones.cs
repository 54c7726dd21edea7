using NodaTime;
using NodaTime.TimeZones;

namespace Minter.Ledger.WorkshopFiles.Values;

/// <summary>Time zones by the machine's own rules, and by bundled ones where it has none, as on Windows or in a bare container.</summary>
internal static class Zones
{
    private const string Bundled = "Bundled rules";

    public static IEnumerable<string> Names => DateTimeZoneProviders.Tzdb.Ids;

    public static TimeZoneInfo? Find(string name)
    {
        if (TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
        {
            return zone;
        }

        var place = TzdbDateTimeZoneSource.Default.WindowsToTzdbIds.GetValueOrDefault(name, name);
        return Names.FirstOrDefault(known => known.Equals(place, StringComparison.OrdinalIgnoreCase)) is not { } id
                ? null
            : TimeZoneInfo.TryFindSystemTimeZoneById(id, out zone) ? zone
            : TimeZoneInfo.CreateCustomTimeZone(id, TimeSpan.Zero, Bundled, id);
    }

    /// <summary>None for a time that the clocks skip, and two for one that they repeat.</summary>
    public static TimeSpan[] OffsetsOf(DateTime clock, TimeZoneInfo zone) =>
        zone.DisplayName == Bundled ? BundledOffsetsOf(clock, zone.Id)
        : zone.IsInvalidTime(clock) ? []
        : zone.IsAmbiguousTime(clock) ? zone.GetAmbiguousTimeOffsets(clock)
        : [zone.GetUtcOffset(clock)];

    private static TimeSpan[] BundledOffsetsOf(DateTime clock, string id)
    {
        var mapping = DateTimeZoneProviders.Tzdb[id].MapLocal(LocalDateTime.FromDateTime(clock));
        return
        [
            .. new[] { mapping.EarlyInterval, mapping.LateInterval }
                .Take(mapping.Count)
                .Select(interval => interval.WallOffset.ToTimeSpan()),
        ];
    }
}
