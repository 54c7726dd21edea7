using Minter.Ledger.Money;

namespace Minter.Ledger.Holds;

/// <summary>What a key or a workshop has spent and holds in one window. <c>balance.lua</c> has the same rules.</summary>
internal struct Balance
{
    /// <summary>How far clocks may disagree, in milliseconds, before one counts as having been ahead.</summary>
    public const long SkewMs = 60_000;

    /// <summary>Divides every boundary, and has room for the number of any eight hours before the year 2300.</summary>
    public const long SlotMs = 400_000;

    public const long ShortestPeriodMs = 8 * 3_600_000;

    /// <summary>Names the window by the Unix millisecond of its start. It only rises, even where clocks disagree.</summary>
    public long Window;
    public long SpentNanos;
    public long HeldNanos;
    public long LastHeldAt;

    public readonly bool IsNegative => SpentNanos < 0 || HeldNanos < 0;

    /// <summary>Whether it would be within the limit after taking this hold. A free request fits even an overspent limit.</summary>
    public readonly bool Covers(long window, long amountNanos, long? limitNanos)
    {
        var after = this;
        after.Take(window, amountNanos, LastHeldAt);
        return amountNanos == 0 || limitNanos is null || after.SpentNanos + after.HeldNanos <= limitNanos;
    }

    /// <summary>
    /// Starts a new window if a boundary has passed since the last hold, or the floor was raised.
    /// Going by the last hold keeps the running balance when a workshop file changes the period.
    /// </summary>
    /// <remarks>
    /// A window in the future was begun by a clock that was ahead. Those that follow it are named by its slot plus the
    /// number of the true period, so names still rise, and a clock that goes to and fro cannot name one twice.
    /// </remarks>
    public void Roll(ResetPeriod period, long floor, DateTimeOffset now)
    {
        var start = period.Start(now).ToUnixTimeMilliseconds();
        var isAhead = Window > now.ToUnixTimeMilliseconds() + SlotMs;
        var due = isAhead
            ? (Math.Max(Window, floor + SlotMs - 1) / SlotMs * SlotMs) + (start / ShortestPeriodMs)
            : start;
        if (floor > Window || (due > Window && start > LastHeldAt))
        {
            Begin(Math.Max(floor, due));
        }
    }

    /// <summary>Takes a last hold in the future as made now, so that the next boundary counts. Refusals do this too.</summary>
    public void Rewind(long now) => LastHeldAt = LastHeldAt > now + SkewMs ? now : LastHeldAt;

    public void Take(long window, long amountNanos, long heldAt)
    {
        if (window > Window)
        {
            Begin(window);
        }

        (HeldNanos, LastHeldAt) = (HeldNanos + amountNanos, Math.Max(LastHeldAt, heldAt));
    }

    /// <summary>A request counts in the window of its hold, so one from an earlier window changes nothing here.</summary>
    public void Settle(long window, long releasedNanos, long costNanos)
    {
        if (window == Window)
        {
            (HeldNanos, SpentNanos) = (HeldNanos - releasedNanos, SpentNanos + costNanos);
        }
    }

    private void Begin(long window) => this = new() { Window = window, LastHeldAt = LastHeldAt };
}
