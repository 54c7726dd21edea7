using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Refusals;

/// <summary>A request of a known key that Minter turned away, as its caller was told.</summary>
public sealed class RefusalRow
{
    /// <summary>The code of a request that was answered, but only as far as the money went.</summary>
    public const string CutShort = "answer_cut_short";

    /// <summary>The code of a request whose answer ended at an output limit that Minter set for another reason than money.</summary>
    public const string AtLimit = "answer_at_limit";

    /// <summary>The request id. It sorts by age.</summary>
    public required string Id { get; init; }

    public required string Workshop { get; init; }

    public required string KeyId { get; init; }

    public required DateTimeOffset At { get; init; }

    public required string Code { get; init; }

    public required string Message { get; init; }

    /// <summary>What went wrong at the provider, without the advice to the caller. Null for other refusals.</summary>
    public string? Cause { get; init; }

    /// <summary>For want of money: what a budget must have left for this request, or for a longer answer to it.</summary>
    public long? NeededNanos { get; init; }

    /// <summary>For want of money: what the budget that refused had left.</summary>
    public long? LeftNanos { get; init; }

    /// <inheritdoc cref="Refusal.EstimateNanos"/>
    public long? EstimateNanos { get; init; }

    /// <summary>The model that was asked for, where the key may not call it.</summary>
    public string? Model { get; init; }

    /// <summary>When the caller was told to try again.</summary>
    public DateTimeOffset? RetryAt { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<RefusalRow>
    {
        public void Configure(EntityTypeBuilder<RefusalRow> builder)
        {
            builder.ToTable("refusals").HasKey(row => new { row.KeyId, row.Id });
            builder.HasIndex(row => new { row.Workshop, row.At });
        }
    }
}

/// <summary>How often a workshop's requests were refused for one reason.</summary>
public sealed class RefusalCount
{
    public required string Workshop { get; init; }

    public required string Code { get; init; }

    public long Count { get; init; }

    public DateTimeOffset LastAt { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<RefusalCount>
    {
        public void Configure(EntityTypeBuilder<RefusalCount> builder) =>
            builder.ToTable("refusal_counts").HasKey(row => new { row.Workshop, row.Code });
    }
}
