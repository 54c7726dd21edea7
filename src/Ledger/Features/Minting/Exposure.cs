namespace Minter.Ledger.Minting;

/// <summary>The most that a provider's key can spend: its limit, once for each period that it lives in.</summary>
public static class Exposure
{
    /// <summary>Above any cap, and small enough to be summed.</summary>
    private const long TooMuch = Nanos.Max + 1;

    /// <summary>For a key that never expires it is the most within one period of the cap, and null if the cap has no periods.</summary>
    public static long? Of(
        long limitNanos,
        ResetPeriod reset,
        DateTimeOffset from,
        DateTimeOffset? until,
        ResetPeriod capReset
    )
    {
        long? periods =
            reset == ResetPeriod.Never || limitNanos == 0 ? 1
            : until is { } end ? 1 + RefillsBetween(reset, from, end)
            : capReset == ResetPeriod.Never ? null
            : MostWithinOne(reset, capReset);
        return periods is { } count ? (long)Int128.Min(TooMuch, (Int128)limitNanos * count) : null;
    }

    // A refill at the very moment of expiry comes too late to be spent.
    private static long RefillsBetween(ResetPeriod reset, DateTimeOffset from, DateTimeOffset until)
    {
        var first = reset.Start(from);
        var last = reset.Start(until > from ? until.AddTicks(-1) : from);
        return reset == ResetPeriod.Monthly
            ? ((last.Year - first.Year) * 12) + last.Month - first.Month
            : (last - first).Ticks / (reset.Next(first)!.Value - first).Ticks;
    }

    private static long MostWithinOne(ResetPeriod reset, ResetPeriod capReset) =>
        (reset, capReset) switch
        {
            (ResetPeriod.EightHours, ResetPeriod.Daily) => 3,
            (ResetPeriod.EightHours, ResetPeriod.Weekly) => 21,
            (ResetPeriod.EightHours, ResetPeriod.Monthly) => 93,
            (ResetPeriod.Daily, ResetPeriod.Weekly) => 7,
            (ResetPeriod.Daily, ResetPeriod.Monthly) => 31,
            (ResetPeriod.Weekly, ResetPeriod.Monthly) => 6,
            (ResetPeriod.Monthly, ResetPeriod.Weekly) => 2,
            _ => 1,
        };
}
