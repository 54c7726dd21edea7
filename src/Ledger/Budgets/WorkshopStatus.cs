using Minter.Ledger.Holds;

namespace Minter.Ledger.Workshops;

/// <summary>A workshop as it stands now: the cap in force and the balance of its current window.</summary>
/// <param name="Window">Matches <c>WorkshopWindow</c> on the usage rows of the current period.</param>
/// <param name="Paused">By the organizer, or by <c>is_active: false</c>.</param>
public sealed record WorkshopStatus(
    long CapNanos,
    long SpentNanos,
    long HeldNanos,
    long Window,
    DateTimeOffset? ResetsAt,
    bool Paused
)
{
    /// <summary>The schedule in force, for the cap and for every budget under it.</summary>
    public RefillSchedule Refills { get; init; } = RefillSchedule.Of(default, default, DayZone.Utc);

    public long RemainingNanos => Math.Max(0, CapNanos - SpentNanos - HeldNanos);

    internal static WorkshopStatus Of(WorkshopTerms terms, Balance balance, bool paused, DateTimeOffset now)
    {
        balance.Roll(terms.Refills.StartOfCap(now), 0, now);
        return new(
            terms.CapNanos,
            balance.SpentNanos,
            balance.HeldNanos,
            balance.Window,
            terms.Refills.NextOfCap(now),
            paused || !terms.IsActive
        )
        {
            Refills = terms.Refills,
        };
    }
}
