using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Usage;

/// <summary>Stored by number.</summary>
public enum Outcome
{
    /// <summary>Charged by the usage that the provider reported.</summary>
    Exact = 0,

    /// <summary>Not billed, and not charged.</summary>
    Failed = 1,

    /// <summary>Perhaps billed, with no usage reported: charged its hold.</summary>
    Estimated = 2,

    /// <summary>Charged exactly, and above its hold.</summary>
    Overrun = 3,

    /// <summary>Charged what the provider reported, which was more than the file's prices give.</summary>
    Repriced = 4,

    /// <summary>A model may have read it, and gave neither output nor usage: charged the most that its input can cost.</summary>
    Unanswered = 5,
}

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

    /// <summary>The group that the key was in at the time.</summary>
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
