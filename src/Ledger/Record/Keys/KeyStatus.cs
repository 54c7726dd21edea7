using Minter.Ledger.Holds;

namespace Minter.Ledger.Keys;

/// <summary>A key as it stands now: the terms in force and the balance of its current window.</summary>
/// <param name="Window">Matches <c>KeyWindow</c> on the usage rows of the current period.</param>
/// <param name="Models">What the key may call now: its own list, within the workshop's.</param>
public sealed record KeyStatus(
    KeyRow Key,
    long? LimitNanos,
    long SpentNanos,
    long HeldNanos,
    long Window,
    ResetPeriod Reset,
    DateTimeOffset? ResetsAt,
    DateTimeOffset? ExpiresAt,
    DateTimeOffset? LastUsedAt,
    IReadOnlyList<string> Models,
    RateLimit RateLimit
)
{
    public GroupStatus? Group { get; init; }

    /// <summary>The part of the limit that ends at <see cref="ResetsAt"/>.</summary>
    public long TopUpNanos { get; init; }

    /// <summary>The Unix epoch for a key that has never refilled.</summary>
    public DateTimeOffset RefilledAt { get; init; }

    /// <summary>Null for a key with no limit of its own.</summary>
    public long? RemainingNanos => LimitNanos is { } limit ? Math.Max(0, limit - SpentNanos - HeldNanos) : null;

    internal static KeyStatus Of(KeyRow key, WorkshopTerms terms, Balance balance, Balance ofGroup, DateTimeOffset now)
    {
        var start = terms.Refills.Start(key.Reset, now);
        balance.Roll(start, key.WindowFloor, now);
        return new(
            key,
            key.LimitUnder(terms.BudgetNanos, start),
            balance.SpentNanos,
            balance.HeldNanos,
            balance.Window,
            key.Reset ?? terms.BudgetReset,
            terms.Refills.Next(key.Reset, now),
            key.ExpiresAt ?? terms.KeysExpireAt,
            balance.LastHeldAt == 0 ? null : DateTimeOffset.FromUnixTimeMilliseconds(balance.LastHeldAt),
            key.AllowedModels is { } own ? [.. terms.Models.Intersect(own)] : terms.Models,
            key.OwnRateLimit().Or(terms.RateLimit)
        )
        {
            Group = key.GroupName is { } name ? GroupStatus.Of(name, key.GroupLimitNanos, terms, ofGroup, now) : null,
            TopUpNanos = key.HasTopUpEnded(start) ? 0 : key.TopUpNanos,
            RefilledAt = DateTimeOffset.FromUnixTimeMilliseconds(start),
        };
    }
}
