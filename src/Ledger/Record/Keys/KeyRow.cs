using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Keys;

/// <summary>
/// A key as it is recorded. What it leaves null follows the workshop file. Change one only in a <see
/// cref="KeyTransaction"/>.
/// </summary>
public sealed record KeyRow
{
    /// <summary><c>key_</c> and hex digits that sort by age.</summary>
    public required string Id { get; init; }

    public required string Workshop { get; init; }

    public required string Name { get; set; }

    public required string Prefix { get; set; }

    public required string SecretHash { get; set; }

    /// <summary>Lets the holder of a replaced secret be told so.</summary>
    public string? PreviousSecretHash { get; set; }

    public required string Display { get; set; }

    /// <summary>Whether the limit is the workshop's budget plus <see cref="LimitNanos"/>, which then holds the top-ups.</summary>
    public bool FollowsBudget { get; set; }

    /// <summary>For a key that does not follow the budget, null means no limit.</summary>
    public long? LimitNanos { get; set; }

    /// <summary>When the limit was last set after the key was made. A top-up does not set it.</summary>
    internal DateTimeOffset? LimitSetAt { get; set; }

    /// <summary>Not stored: a row has no clock, so its transaction sets <see cref="LimitSetAt"/> by this.</summary>
    internal bool IsLimitJustSet { get; private set; }

    /// <summary>The part of the limit that ends when the key next refills.</summary>
    public long TopUpNanos { get; set; }

    /// <summary>When the first of those top-ups was made. Null while there is none.</summary>
    public DateTimeOffset? ToppedUpAt { get; set; }

    public ResetPeriod? Reset { get; set; }

    /// <summary>No window of this key starts before this Unix millisecond. Raising it starts a new one.</summary>
    public long WindowFloor { get; set; }

    public DateTimeOffset? ExpiresAt { get; set; }

    public string[]? AllowedModels { get; set; }

    public long? Rpm { get; set; }

    public long? Tpm { get; set; }

    public long? Rpd { get; set; }

    public long? Concurrent { get; set; }

    /// <summary>Set it with <see cref="KeyTransaction.JoinAsync"/>.</summary>
    public string? GroupName { get; set; }

    /// <summary>A copy of <see cref="GroupRow.EarlierName"/>.</summary>
    public string? GroupEarlierName { get; set; }

    /// <summary>A copy of <see cref="GroupRow.LimitNanos"/>.</summary>
    public long? GroupLimitNanos { get; set; }

    public bool Disabled { get; set; }

    public DateTimeOffset? RevokedAt { get; set; }

    public required DateTimeOffset CreatedAt { get; init; }

    /// <summary>Rises with every change, so that the store keeps the latest whatever order they reach it in.</summary>
    public long Version { get; set; }

    /// <summary>True from a change until the store that decides on requests is known to have it.</summary>
    public bool Unpublished { get; set; }

    /// <inheritdoc cref="GroupRow.Account"/>
    internal string? GroupAccount => GroupEarlierName ?? GroupName;

    /// <summary>The limit under a workshop with this per-key budget, with any top-up.</summary>
    public long? LimitUnder(long? budgetNanos) =>
        !FollowsBudget ? LimitNanos
        : budgetNanos is { } budget ? Math.Min(Nanos.Max, budget + (LimitNanos ?? 0))
        : null;

    /// <summary>The limit in force for a key that last refilled at this Unix millisecond. <c>balance.lua</c> has the same rule.</summary>
    internal long? LimitUnder(long? budgetNanos, long refilledAt) =>
        HasTopUpEnded(refilledAt) ? WithoutTopUp().LimitUnder(budgetNanos) : LimitUnder(budgetNanos);

    /// <summary>A copy, as it is after the next refill.</summary>
    public KeyRow WithoutTopUp()
    {
        var copy = this with { };
        copy.EndTopUp();
        return copy;
    }

    internal bool HasTopUpEnded(long refilledAt) => refilledAt > ToppedUpAt?.ToUnixTimeMilliseconds();

    /// <summary>Takes back the top-up of one period, or a part of it.</summary>
    internal void EndTopUp(long nanos = long.MaxValue)
    {
        var ended = Math.Min(nanos, TopUpNanos);
        if (ended > 0)
        {
            LimitNanos = FollowsBudget && LimitNanos == ended ? null : LimitNanos - ended;
            TopUpNanos -= ended;
        }

        ToppedUpAt = TopUpNanos > 0 ? ToppedUpAt : null;
    }

    /// <summary>Gives the key a limit of its own, or none.</summary>
    public void SetLimit(long? nanos)
    {
        FollowsBudget = false;
        LimitNanos = nanos;
        TopUpNanos = 0;
        ToppedUpAt = null;
        IsLimitJustSet = true;
    }

    /// <summary>Sets the limit to the workshop's budget, without top-ups.</summary>
    public void FollowBudget()
    {
        SetLimit(null);
        FollowsBudget = true;
    }

    /// <summary>Sets the limit of every period, or with null follows the workshop's budget. A top-up for this period stays.</summary>
    public void SetBudget(long? nanos)
    {
        FollowsBudget = nanos is null;
        TopUpNanos = Math.Min(TopUpNanos, Nanos.Max - (nanos ?? 0));
        LimitNanos = TopUpNanos > 0 ? (nanos ?? 0) + TopUpNanos : nanos;
        IsLimitJustSet = true;
    }

    /// <summary>Raises the limit for every period. A key without one stays so.</summary>
    public void TopUp(long nanos) =>
        LimitNanos = FollowsBudget || LimitNanos is not null ? Math.Min(Nanos.Max, (LimitNanos ?? 0) + nanos) : null;

    /// <summary>Raises the limit until the key next refills. An earlier top-up that has ended must be off the row.</summary>
    internal void TopUpUntilRefill(long nanos, DateTimeOffset now)
    {
        var before = LimitNanos ?? 0;
        TopUp(nanos);
        var raised = (LimitNanos ?? 0) - before;
        TopUpNanos += raised;
        ToppedUpAt ??= raised > 0 ? now : null;
    }

    public void SetRateLimit(RateLimit? limit)
    {
        Rpm = limit?.Rpm;
        Tpm = limit?.Tpm;
        Rpd = limit?.Rpd;
        Concurrent = limit?.Concurrent;
    }

    public RateLimit OwnRateLimit() => new(Rpm, Tpm, Rpd, Concurrent);

    /// <summary>Puts a secret in the place of the present one, which stops working.</summary>
    public void ReplaceSecret(string secret)
    {
        PreviousSecretHash = SecretHash;
        SecretHash = KeySecret.Hash(secret);
        Display = KeySecret.Mask(secret);
    }

    internal sealed class Table : IEntityTypeConfiguration<KeyRow>
    {
        public void Configure(EntityTypeBuilder<KeyRow> builder)
        {
            builder.ToTable("keys");
            builder.Property(key => key.LimitSetAt);
            builder.HasIndex(key => key.SecretHash).IsUnique();
            builder.HasIndex(key => key.PreviousSecretHash);
            builder.HasIndex(key => new { key.Workshop, key.Id });
            builder.HasIndex(key => new { key.Workshop, key.RevokedAt });
            builder.HasIndex(key => new { key.Workshop, key.GroupName });
            builder.HasIndex(key => key.Unpublished).HasFilter("unpublished");
            builder
                .HasIndex(key => new
                {
                    key.Workshop,
                    key.Reset,
                    key.ToppedUpAt,
                })
                .HasFilter("topped_up_at IS NOT NULL");
        }
    }
}
