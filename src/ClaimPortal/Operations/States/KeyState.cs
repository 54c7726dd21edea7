using Minter.Ledger.People;

namespace Minter.ClaimPortal.Operations.States;

/// <summary>What stops a key, if anything does. <see cref="RoomState"/> works it out.</summary>
/// <param name="Budgets">Those that limit it, in the order of <see cref="Payer"/>.</param>
/// <param name="LeastNanos">What its smallest call needs.</param>
/// <param name="Refusal">Its latest, while no call has been answered since and its cause is still there.</param>
/// <param name="Mistakes">How often it has been refused since its last answer, for its own doing and not for money.</param>
public sealed record KeyState(
    KeyStatus Status,
    KeyCondition Condition,
    IReadOnlyList<Budget> Budgets,
    long LeastNanos,
    RefusalRow? Refusal,
    int Mistakes
)
{
    /// <summary>What a call like its last needs.</summary>
    public long NeededNanos => Math.Max(LeastNanos, Refusal?.NeededNanos ?? 0);

    public bool WasCutShort => Refusal?.Code == RefusalRow.CutShort;

    /// <summary>The budget with the least room. Null where none limits the key.</summary>
    public Budget? Tightest => Budgets.MinBy(budget => budget.RoomNanos);

    /// <summary>The budgets that have too little for its next call. Of several, it is the tightest that cuts an answer short.</summary>
    public IReadOnlyList<Budget> Lacking =>
        [
            .. Budgets.Where(budget =>
                !budget.Covers(
                    (WasCutShort && budget != Tightest) || !Concerns(Refusal, budget) ? LeastNanos : NeededNanos
                )
            ),
        ];

    /// <summary>What the cap refuses has passed the key and its group, which may have needed only an estimate.</summary>
    internal static bool Concerns(RefusalRow? refusal, Budget budget) =>
        refusal?.Code != RefusalCodes.WorkshopBudgetExhausted || budget.Payer == Payer.Workshop;

    public Budget? BudgetOf(Payer payer) => Budgets.FirstOrDefault(budget => budget.Payer == payer);

    /// <summary>
    /// Whether this budget is spent, or is the first that refuses the key's calls. One oversized request is too large for the cap as
    /// well as for its key, but that is no reason to raise the cap.
    /// </summary>
    public bool IsStoppedBy(Payer payer) =>
        Condition > KeyCondition.Disabled
        && BudgetOf(payer) is { } budget
        && (!budget.Covers(LeastNanos) || (Lacking is [var first, ..] && first == budget));
}
