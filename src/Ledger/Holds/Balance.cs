using Minter.Ledger.Money;

namespace Minter.Ledger.Holds;

/// <summary>What a key or a workshop has spent and holds in one window. <c>balance.lua</c> has the same rules.</summary>
internal struct Balance
{
    /// <summary>Names the window by the Unix millisecond of its start. It only rises, even where clocks disagree.</summary>
    public long Window;
    public long SpentNanos;
    public long HeldNanos;
    public long LastHeldAt;

    /// <summary>
    /// Starts a new window if a boundary has passed since the last hold, or the floor was raised.
    /// Going by the last hold keeps the running balance when a workshop file changes the period.
    /// </summary>
    public void Roll(ResetPeriod period, long floor, DateTimeOffset now)
    {
        var start = period.Start(now).ToUnixTimeMilliseconds();
        if (floor > Window || (start > Window && start > LastHeldAt))
        {
            (Window, SpentNanos, HeldNanos) = (Math.Max(floor, start), 0, 0);
        }
    }

    public void Take(long window, long amountNanos, long heldAt)
    {
        if (window > Window)
        {
            (Window, SpentNanos, HeldNanos) = (window, 0, 0);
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
}
