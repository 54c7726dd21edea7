using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Minter.Ledger.Holds;

namespace Minter.Ledger.Usage;

/// <summary>One request that was held. Every total and balance can be recomputed from these rows.</summary>
public sealed class UsageRow
{
    /// <summary>The request id. It sorts by age.</summary>
    public required string Id { get; init; }

    public required string Workshop { get; init; }

    public required string KeyId { get; init; }

    public required string Model { get; init; }

    public required string Endpoint { get; init; }

    public DateTimeOffset HeldAt { get; init; }

    public DateTimeOffset SettledAt { get; init; }

    public long KeyWindow { get; init; }

    public long WorkshopWindow { get; init; }

    /// <summary>The account of the group that the key was in at the time.</summary>
    public string? GroupName { get; init; }

    public long GroupWindow { get; init; }

    public long HeldNanos { get; init; }

    public long CostNanos { get; init; }

    /// <summary>What the provider says the request cost, where it says.</summary>
    public long? ProviderCostNanos { get; init; }

    /// <summary>Uncached.</summary>
    public long InputTokens { get; init; }

    public long CacheReadTokens { get; init; }

    public long CacheWriteTokens { get; init; }

    public long OutputTokens { get; init; }

    public Outcome Outcome { get; init; }

    /// <summary>0 where no answer came.</summary>
    public int UpstreamStatus { get; init; }

    internal bool IsEstimate => Outcome is Outcome.Estimated or Outcome.Unanswered;

    internal static UsageRow Of(Hold hold, Charge charge, long settledAt) =>
        new()
        {
            Id = hold.Id,
            Workshop = hold.Workshop,
            KeyId = hold.KeyId,
            Model = hold.Model,
            Endpoint = hold.Endpoint,
            HeldAt = DateTimeOffset.FromUnixTimeMilliseconds(hold.HeldAt),
            SettledAt = DateTimeOffset.FromUnixTimeMilliseconds(settledAt),
            KeyWindow = hold.KeyWindow,
            WorkshopWindow = hold.WorkshopWindow,
            GroupName = hold.GroupName,
            GroupWindow = hold.GroupWindow,
            HeldNanos = hold.AmountNanos,
            CostNanos = hold.CostOf(charge),
            ProviderCostNanos = charge.ProviderCostNanos,
            InputTokens = charge.Tokens.Input,
            CacheReadTokens = charge.Tokens.CacheRead,
            CacheWriteTokens = charge.Tokens.CacheWrite + charge.Tokens.CacheWrite1h,
            OutputTokens = charge.Tokens.Output,
            Outcome = hold.OutcomeOf(charge),
            UpstreamStatus = charge.IsGivenBack ? 0 : charge.UpstreamStatus,
        };

    internal sealed class Table : IEntityTypeConfiguration<UsageRow>
    {
        public void Configure(EntityTypeBuilder<UsageRow> builder)
        {
            builder.ToTable("usage");
            builder.HasIndex(row => new { row.KeyId, row.Id });
            builder.HasIndex(row => new { row.Workshop, row.Id });

            // The few rows that the organizer is shown one by one; a query uses it by asking for `Outcome > Exact`.
            builder
                .HasIndex(row => new
                {
                    row.Workshop,
                    row.Outcome,
                    row.Id,
                })
                .HasFilter("outcome > 0");
        }
    }
}
