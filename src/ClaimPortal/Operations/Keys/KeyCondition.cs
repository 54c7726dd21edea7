using Minter.ClaimPortal.Operations.Workshops;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>The first thing about a key itself that would stop a call.</summary>
public enum KeyCondition
{
    Active,
    UsedUp,
    Disabled,
    Expired,
    Revoked,
}

internal static class KeyConditions
{
    public static KeyCondition Condition(this KeyStatus status, Workshop workshop, DateTimeOffset now) =>
        status.Key.RevokedAt is not null ? KeyCondition.Revoked
        : status.ExpiresAt <= now ? KeyCondition.Expired
        : status.Key.Disabled ? KeyCondition.Disabled
        : status.LimitNanos is { } limit && ClaimStandings.IsSpent(workshop, limit - status.SpentNanos)
            ? KeyCondition.UsedUp
        : KeyCondition.Active;
}
