using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Usage;

/// <summary>
/// One model in a span of time, by the time of the hold. It is of a key while it was in one group, or under
/// <see cref="UsageTotals.WholeWorkshop"/> of a whole group, or with no group either of the whole workshop.
/// </summary>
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

/// <summary>Every zone's day is made of whole quarters of an hour.</summary>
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
            builder.HasIndex(row => new { row.Workshop, row.Start });
        }
    }
}

/// <summary>Eight days, so that ranking everyone over a term reads a few rows for each person.</summary>
internal sealed class UsageBlock : UsageSpan
{
    public const long LengthMs = 8 * 86_400_000;

    internal sealed class Table : IEntityTypeConfiguration<UsageBlock>
    {
        public void Configure(EntityTypeBuilder<UsageBlock> builder) =>
            builder
                .ToTable("usage_blocks")
                .HasKey(row => new
                {
                    row.Workshop,
                    row.KeyId,
                    row.GroupName,
                    row.Start,
                    row.Model,
                });
    }
}
