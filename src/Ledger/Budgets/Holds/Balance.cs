namespace Minter.Ledger.Holds;

/// <summary>What a key or a workshop has spent and holds in one window. <c>balance.lua</c> has the same rules.</summary>
internal struct Balance
{
    /// <summary>How far clocks may disagree, in milliseconds, before one counts as having been ahead.</summary>
    public const long SkewMs = 60_000;

    /// <summary>In every zone a period starts on a multiple of this, and until 2700 there are fewer eight-hour periods than this.</summary>
    public const long SlotMs = 900_000;

    public const long ShortestPeriodMs = 8 * 3_600_000;

    /// <summary>The window's id: the Unix millisecond of its start. It only rises, even where clocks disagree.</summary>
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
    /// Starts a new window if the last refill, <paramref name="start"/>, came after the last hold, or if the floor was raised.
    /// </summary>
    /// <remarks>
    /// A window in the future was begun by a clock that was ahead. Window ids must still rise, so until that time comes, a new
    /// one is the future id rounded to <see cref="SlotMs"/>, plus the number of eight-hour periods since 1970. A clock that goes
    /// to and fro then never begins the same window twice.
    /// </remarks>
    public void Roll(long start, long floor, DateTimeOffset now)
    {
        var isAhead = Window > now.ToUnixTimeMilliseconds() + SlotMs;
        var due = isAhead
            ? (Math.Max(Window, floor + SlotMs - 1) / SlotMs * SlotMs) + (start / ShortestPeriodMs)
            : start;
        if (floor > Window || (due > Window && start > LastHeldAt))
        {
            Begin(Math.Max(floor, due));
        }
    }

    /// <summary>Moves a last hold that lies in the future back to now. Otherwise the budget would not refill until then.</summary>
    public void Rewind(long now) => LastHeldAt = LastHeldAt > now + SkewMs ? now : LastHeldAt;

    public void Take(long window, long amountNanos, long heldAt)
    {
        if (window > Window)
        {
            Begin(window);
        }

        HeldNanos += amountNanos;
        LastHeldAt = Math.Max(LastHeldAt, heldAt);
    }

    /// <summary>A request counts in the window of its hold, so one from an earlier window changes nothing here.</summary>
    public void Settle(long window, long releasedNanos, long costNanos)
    {
        if (window == Window)
        {
            HeldNanos -= releasedNanos;
            SpentNanos += costNanos;
        }
    }

    private void Begin(long window) => this = new() { Window = window, LastHeldAt = LastHeldAt };
}
