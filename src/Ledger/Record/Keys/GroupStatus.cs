using Minter.Ledger.Holds;

namespace Minter.Ledger.Keys;

/// <summary>A group as it stands now.</summary>
/// <param name="LimitNanos">Null for a group that is only counted.</param>
public sealed record GroupStatus(
    string Name,
    long? LimitNanos,
    long SpentNanos,
    long HeldNanos,
    DateTimeOffset? ResetsAt,
    DateTimeOffset LastHeldAt
)
{
    public long? RemainingNanos => LimitNanos is { } limit ? Math.Max(0, limit - SpentNanos - HeldNanos) : null;

    internal static GroupStatus Of(
        string name,
        long? ownLimit,
        WorkshopTerms terms,
        Balance balance,
        DateTimeOffset now
    )
    {
        balance.Roll(terms.Refills.Start(null, now), 0, now);
        return new(
            name,
            ownLimit ?? terms.GroupBudgetNanos,
            balance.SpentNanos,
            balance.HeldNanos,
            terms.Refills.Next(null, now),
            DateTimeOffset.FromUnixTimeMilliseconds(balance.LastHeldAt)
        );
    }
}

/// <summary>The public shape of a group, the same for its members and for the organizer. Serialize it in snake case.</summary>
public sealed record GroupObject(
    string Name,
    decimal? LimitUsd,
    decimal SpentUsd,
    decimal HeldUsd,
    decimal? RemainingUsd,
    DateTimeOffset? ResetsAt
)
{
    public static GroupObject Of(GroupStatus status) =>
        new(
            status.Name,
            Nanos.ToDollars(status.LimitNanos),
            Nanos.ToDollars(status.SpentNanos),
            Nanos.ToDollars(status.HeldNanos),
            Nanos.ToDollars(status.RemainingNanos),
            status.ResetsAt
        );
}
