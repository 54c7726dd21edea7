using System.Text.Json.Serialization;

namespace Minter.Ledger.Keys;

/// <summary>The public shape of a key, the same for its holder and for the organizer. Serialize it in snake case.</summary>
/// <param name="AllowedModels">Null means every model of the workshop.</param>
public sealed record KeyObject(
    string Id,
    string Name,
    string Workshop,
    string Display,
    decimal? LimitUsd,
    decimal SpentUsd,
    decimal HeldUsd,
    decimal? RemainingUsd,
    string Reset,
    DateTimeOffset? ResetsAt,
    DateTimeOffset? ExpiresAt,
    DateTimeOffset? LastUsedAt,
    IReadOnlyList<string>? AllowedModels,
    RateLimit RateLimit,
    bool Disabled,
    DateTimeOffset CreatedAt,
    DateTimeOffset? RevokedAt
)
{
    /// <summary>The secret, present only in the answer that creates or rotates it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Key { get; init; }

    public string? Group { get; init; }

    /// <summary>The part of the limit that ends when the key next refills.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public decimal TopUpUsd { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public GroupObject? GroupBalance { get; init; }

    public static KeyObject Of(KeyStatus status) =>
        new(
            status.Key.Id,
            status.Key.Name,
            status.Key.Workshop,
            status.Key.Display,
            Nanos.ToDollars(status.LimitNanos),
            Nanos.ToDollars(status.SpentNanos),
            Nanos.ToDollars(status.HeldNanos),
            Nanos.ToDollars(status.RemainingNanos),
            status.Reset.Name(),
            status.ResetsAt,
            status.ExpiresAt?.ToUniversalTime(),
            status.LastUsedAt,
            status.Key.AllowedModels,
            status.RateLimit,
            status.Key.Disabled,
            status.Key.CreatedAt,
            status.Key.RevokedAt
        )
        {
            Group = status.Key.GroupName,
            TopUpUsd = status.ResetsAt is null ? 0 : Nanos.ToDollars(status.TopUpNanos),
            GroupBalance = status.Group is { } group ? GroupObject.Of(group) : null,
        };
}
