using Minter.Ledger.People;

namespace Minter.ClaimPortal.Operations.States;

/// <summary>One of the limits that a call must fit: the key's, its group's or the workshop's cap.</summary>
public sealed record Budget(Payer Payer, long LimitNanos, long SpentNanos, ResetPeriod Reset, long OverdraftNanos = 0)
{
    /// <summary>The Unix epoch for one that has never refilled.</summary>
    public DateTimeOffset RefilledAt { get; init; }

    public long UnspentNanos => Math.Max(0, LimitNanos - SpentNanos);

    /// <summary>What one call may cost. Money that running calls hold counts as there, since a call waits for it.</summary>
    public long RoomNanos => UnspentNanos > 0 ? UnspentNanos + OverdraftNanos : 0;

    public BudgetFigures Figures => BudgetFigures.Of(LimitNanos, SpentNanos);

    /// <summary>As in "$1.50 of $2.00 a day is spent".</summary>
    public string Summary => $"{Figures.Spent} of {Figures.Limit}{Wording.Refills(Reset)} is spent";

    public static Budget OfCap(Workshop workshop, WorkshopStatus pool) =>
        new(Payer.Workshop, pool.CapNanos, pool.SpentNanos, workshop.CapReset);

    public bool Covers(long nanos) => nanos <= RoomNanos;
}
