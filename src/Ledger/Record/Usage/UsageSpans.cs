using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Usage;

/// <summary>One model in a span of time, by the time of the hold, of a key while it was in one group.</summary>
internal abstract class UsageSpan : UsageTotals
{
    public const string NoGroup = "";

    /// <inheritdoc cref="Keys.GroupRow.Account"/>
    public required string GroupName { get; init; }

    public DateTimeOffset Start { get; init; }
    public required string Model { get; init; }
    public long EstimatedNanos { get; set; }

    /// <summary>Spans are counted from 1970.</summary>
    public static DateTimeOffset StartOf(DateTimeOffset moment, long lengthMs) =>
        DateTimeOffset.FromUnixTimeMilliseconds(moment.ToUnixTimeMilliseconds() / lengthMs * lengthMs);

    internal override void Add(UsageRow row, int sign)
    {
        base.Add(row, sign);
        EstimatedNanos += row.IsEstimate ? sign * row.CostNanos : 0;
    }

    internal void Add(UsageSpan part)
    {
        Add((UsageTotals)part);
        EstimatedNanos += part.EstimatedNanos;
    }
}

/// <summary>
/// Every zone's day is made of whole quarters of an hour. Under <see cref="UsageTotals.WholeWorkshop"/> it is of a whole group, or with
/// no group of the whole workshop.
/// </summary>
internal sealed class UsageQuarter : UsageSpan
{
    public const long LengthMs = 900_000;

    /// <summary>The window of the key, the group or the workshop.</summary>
    public long WindowId { get; init; }

    internal sealed class Table : IEntityTypeConfiguration<UsageQuarter>
    {
        public void Configure(EntityTypeBuilder<UsageQuarter> builder)
        {
            builder
                .ToTable("usage_quarters")
                .HasKey(row => new
                {
                    row.Workshop,
                    row.KeyId,
                    row.GroupName,
                    row.Start,
                    row.WindowId,
                    row.Model,
                });
            // With the workshop in it, SQLite would also take it for one key's rows.
            builder.HasIndex(row => row.Start).HasFilter("key_id <> ''");

            // A whole workshop's rows lie far apart, and this has all that a report reads of them.
            builder
                .HasIndex(row => new
                {
                    row.Workshop,
                    row.KeyId,
                    row.GroupName,
                    row.Start,
                    row.WindowId,
                    row.Model,
                    row.Requests,
                    row.CostNanos,
                    row.EstimatedNanos,
                    row.InputTokens,
                    row.CacheReadTokens,
                    row.CacheWriteTokens,
                    row.OutputTokens,
                })
                .HasDatabaseName("ix_usage_quarters_of_workshops")
                .HasFilter("key_id = '' AND group_name = ''");
        }
    }
}

/// <summary>Eight days, so that ranking everyone over a term reads a few rows for each person.</summary>
internal sealed class UsageBlock : UsageSpan
{
    public const long LengthMs = 8 * 86_400_000;

    /// <summary>Stands for the model in a block that sums them all.</summary>
    public const string AllModels = "";

    internal sealed class Table : IEntityTypeConfiguration<UsageBlock>
    {
        public void Configure(EntityTypeBuilder<UsageBlock> builder) =>
            builder
                .ToTable("usage_blocks")
                .HasKey(row => new
                {
                    row.Workshop,
                    row.Model,
                    row.KeyId,
                    row.GroupName,
                    row.Start,
                });
    }
}
