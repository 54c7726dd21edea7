namespace Minter.Ledger.Reports;

public enum UsagePeriod
{
    /// <summary>Since midnight.</summary>
    Today,

    /// <summary>Today and the six days before it.</summary>
    LastSevenDays,

    /// <summary>Since the budget last refilled: a key's for a key, and the cap's for a workshop.</summary>
    CurrentPeriod,
    AllTime,
}

[Flags]
public enum UsageGroups
{
    None = 0,
    Key = 1,
    Model = 2,
    Day = 4,
}

/// <param name="Keys">Counts keys, and applies only where usage is grouped by key.</param>
/// <param name="From">Narrows the period to this day and later ones. Only its date counts.</param>
/// <param name="To">Narrows it to this day and earlier ones.</param>
public sealed record UsageQuestion(
    UsagePeriod Period,
    UsageGroups Groups,
    Paging Keys,
    DateTimeOffset? From = null,
    DateTimeOffset? To = null
)
{
    /// <summary>Whose days are meant.</summary>
    public DayZone Zone { get; init; } = DayZone.Utc;

    public DateOnly? FromDay => TimeRange.DateOf(From);
    public DateOnly? ToDay => TimeRange.DateOf(To);

    public static IReadOnlyList<string> PeriodNames { get; } = ["today", "last_7_days", "current_period", "all_time"];

    public static IReadOnlyList<string> GroupNames { get; } = ["key", "model", "day"];

    /// <summary>Null for a period that is not counted in days.</summary>
    public DateOnly? FirstDayOfPeriod(DateTimeOffset now) =>
        Period switch
        {
            UsagePeriod.Today => Zone.DayOf(now),
            UsagePeriod.LastSevenDays => Zone.DayOf(now).AddDays(-6),
            _ => null,
        };
}
