namespace Minter.Ledger.Money;

/// <summary>How often a budget refills. Stored by number.</summary>
public enum ResetPeriod
{
    Never = 0,
    EightHours = 1,
    Daily = 2,
    Weekly = 3,
    Monthly = 4,
}

/// <summary>Its boundaries are those of UTC. <see cref="DayZone"/> has those of other places.</summary>
public static class ResetPeriods
{
    /// <summary>As files and the API spell them, in the order of the enum.</summary>
    public static IReadOnlyList<string> Names { get; } = ["never", "8h", "daily", "weekly", "monthly"];

    public static string Name(this ResetPeriod period) => Names[(int)period];

    public static ResetPeriod? Parse(string name) =>
        Enum.GetValues<ResetPeriod>().Cast<ResetPeriod?>().FirstOrDefault(period => period?.Name() == name);

    /// <summary>The start of the period that holds <paramref name="moment"/>; the Unix epoch for a budget that never refills.</summary>
    public static DateTimeOffset Start(this ResetPeriod period, DateTimeOffset moment)
    {
        var utc = moment.UtcDateTime;
        var day = new DateTimeOffset(utc.Date, TimeSpan.Zero);
        return period switch
        {
            ResetPeriod.EightHours => day.AddHours(utc.Hour / 8 * 8),
            ResetPeriod.Daily => day,
            ResetPeriod.Weekly => day.AddDays(-(((int)utc.DayOfWeek + 6) % 7)),
            ResetPeriod.Monthly => day.AddDays(1 - utc.Day),
            _ => DateTimeOffset.UnixEpoch,
        };
    }

    /// <summary>The first refill after <paramref name="moment"/>, if there is one.</summary>
    public static DateTimeOffset? Next(this ResetPeriod period, DateTimeOffset moment) =>
        period switch
        {
            ResetPeriod.EightHours => period.Start(moment).AddHours(8),
            ResetPeriod.Daily => period.Start(moment).AddDays(1),
            ResetPeriod.Weekly => period.Start(moment).AddDays(7),
            ResetPeriod.Monthly => period.Start(moment).AddMonths(1),
            _ => null,
        };
}
