using System.Text.Json.Serialization;

namespace Minter.Ledger.Money;

/// <summary>
/// When a workshop's budgets refill: by its file, and by what came before that. So a changed period or zone neither refills a budget
/// twice nor brings spending back. It is a stored format.
/// </summary>
public sealed record RefillSchedule
{
    [JsonConstructor]
    internal RefillSchedule() { }

    [JsonIgnore]
    public DayZone Zone { get; private init; } = DayZone.Utc;

    [JsonInclude]
    internal string ZoneName
    {
        get => Zone.Name;
        init =>
            Zone = DayZone.Find(value)
                ?? throw LedgerUnavailableException.FromNewerRelease($"Budgets refill in the zone {value}");
    }

    /// <summary>Rises with every change.</summary>
    [JsonInclude]
    internal long Edition { get; init; }

    /// <summary>Of groups, and of keys with no period of their own.</summary>
    [JsonInclude]
    internal Rhythm Budget { get; init; }

    [JsonInclude]
    internal Rhythm Cap { get; init; }

    // For keys with a period of their own, and for requests a day.
    [JsonInclude]
    internal Rhythm EightHours { get; init; } = new(ResetPeriod.EightHours);

    [JsonInclude]
    internal Rhythm Daily { get; init; } = new(ResetPeriod.Daily);

    [JsonInclude]
    internal Rhythm Weekly { get; init; } = new(ResetPeriod.Weekly);

    [JsonInclude]
    internal Rhythm Monthly { get; init; } = new(ResetPeriod.Monthly);

    /// <summary>The Unix epoch for a budget that has never refilled.</summary>
    /// <param name="own">A key's own period, or null for a key that follows the workshop, and for a group.</param>
    public DateTimeOffset Last(ResetPeriod? own, DateTimeOffset now) =>
        DateTimeOffset.FromUnixTimeMilliseconds(Start(own, now));

    /// <summary>Null for a budget that never refills.</summary>
    /// <param name="own">As for <see cref="Last"/>.</param>
    public DateTimeOffset? Next(ResetPeriod? own, DateTimeOffset now) => RhythmOf(own).Next(Zone, now);

    public DateTimeOffset LastOfCap(DateTimeOffset now) => DateTimeOffset.FromUnixTimeMilliseconds(StartOfCap(now));

    internal static RefillSchedule Of(ResetPeriod budget, ResetPeriod cap, DayZone zone) =>
        new()
        {
            Zone = zone,
            Budget = new(budget),
            Cap = new(cap),
        };

    internal static RefillSchedule? Latest(RefillSchedule? one, RefillSchedule? other) =>
        one is null || other?.Edition > one.Edition ? other : one;

    /// <summary><see cref="Last"/> in Unix milliseconds.</summary>
    internal long Start(ResetPeriod? own, DateTimeOffset now) => RhythmOf(own).Start(Zone, now);

    internal long StartOfCap(DateTimeOffset now) => Cap.Start(Zone, now);

    internal DateTimeOffset? NextOfCap(DateTimeOffset now) => Cap.Next(Zone, now);

    /// <summary>This schedule until <paramref name="at"/>, and the file's from then on.</summary>
    /// <param name="isUnused">Whether no call was ever held, so that the past does not matter.</param>
    internal RefillSchedule Then(RefillSchedule file, DateTimeOffset at, bool isUnused = false)
    {
        Rhythm Changed(Rhythm rhythm, ResetPeriod period) => rhythm.ChangedTo(period, Zone, file.Zone, at);

        return (Zone, Budget.Period, Cap.Period) == (file.Zone, file.Budget.Period, file.Cap.Period) ? this
            : isUnused ? file with { Edition = Edition + 1 }
            : file with
            {
                Edition = Edition + 1,
                Budget = Changed(Budget, file.Budget.Period),
                Cap = Changed(Cap, file.Cap.Period),
                EightHours = Changed(EightHours, ResetPeriod.EightHours),
                Daily = Changed(Daily, ResetPeriod.Daily),
                Weekly = Changed(Weekly, ResetPeriod.Weekly),
                Monthly = Changed(Monthly, ResetPeriod.Monthly),
            };
    }

    private Rhythm RhythmOf(ResetPeriod? own) =>
        own switch
        {
            null => Budget,
            ResetPeriod.EightHours => EightHours,
            ResetPeriod.Daily => Daily,
            ResetPeriod.Weekly => Weekly,
            ResetPeriod.Monthly => Monthly,
            _ => default,
        };
}
