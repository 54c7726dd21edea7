namespace Minter.Ledger.Money;

/// <summary>When one kind of budget refills. <c>hold.lua</c> has the same rule.</summary>
/// <param name="Last">The last refill before the period or the zone was changed, in Unix milliseconds.</param>
/// <param name="First">The first refill after that change. There is none between the two.</param>
internal readonly record struct Rhythm(ResetPeriod Period, long Last = 0, long First = 0)
{
    /// <summary>Stands for no first refill. Lua holds it exactly.</summary>
    private const long NoRefill = 1L << 52;

    /// <summary>No two zones are further apart.</summary>
    private static readonly TimeSpan WidestOffset = TimeSpan.FromHours(26);

    /// <summary>A clock that is set back to before the last refill sees none.</summary>
    public long Start(DayZone zone, DateTimeOffset now) =>
        now.ToUnixTimeMilliseconds() switch
        {
            var at when at >= First => Math.Max(First, zone.Start(Period, now).ToUnixTimeMilliseconds()),
            var at when at >= Last => Last,
            _ => 0,
        };

    public DateTimeOffset? Next(DayZone zone, DateTimeOffset now) =>
        Period != ResetPeriod.Never && now.ToUnixTimeMilliseconds() < First
            ? DateTimeOffset.FromUnixTimeMilliseconds(First)
            : zone.Next(Period, now);

    /// <summary>The change itself refills nothing, and every refill before it stands.</summary>
    public Rhythm ChangedTo(ResetPeriod period, DayZone before, DayZone after, DateTimeOffset at)
    {
        if (period == Period && before == after)
        {
            return this;
        }

        var last = Start(before, at);
        if (after.Next(period, at) is not { } first)
        {
            return new(period, last, NoRefill);
        }

        if (before != after && Next(before, at) is { } promised)
        {
            // The new zone may have yet to begin the day that the old one has just begun, or have begun the week that is still due.
            var shorter = (ResetPeriod)Math.Min((int)period, (int)Period);
            var length = after.Next(shorter, at) - after.Start(shorter, at);
            first =
                first < DateTimeOffset.FromUnixTimeMilliseconds(last) + (length / 2)
                    ? after.Next(period, first)!.Value
                    : first;
            first = period == Period && first > promised + WidestOffset ? promised : first;
        }

        return new(period, last, first.ToUnixTimeMilliseconds());
    }
}
