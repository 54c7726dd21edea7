using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace Minter.Ledger.Usage;

/// <summary>Sums of usage rows, written in the same transaction as the rows, so that no report has to read them all.</summary>
public abstract class UsageTotals
{
    /// <summary>The key id under which a whole workshop is summed.</summary>
    public const string WholeWorkshop = "";

    public required string Workshop { get; init; }

    /// <summary>A key, <see cref="WholeWorkshop"/>, or a group after <see cref="Keys.GroupRow.AccountPrefix"/>.</summary>
    public required string KeyId { get; init; }

    public long Requests { get; set; }

    public long InputTokens { get; set; }

    public long CacheReadTokens { get; set; }

    public long CacheWriteTokens { get; set; }

    public long OutputTokens { get; set; }

    public long CostNanos { get; set; }

    /// <summary>Adds a row, or with a sign of -1 takes it back.</summary>
    internal virtual void Add(UsageRow row, int sign)
    {
        Requests += sign;
        InputTokens += sign * row.InputTokens;
        CacheReadTokens += sign * row.CacheReadTokens;
        CacheWriteTokens += sign * row.CacheWriteTokens;
        OutputTokens += sign * row.OutputTokens;
        CostNanos += sign * row.CostNanos;
    }

    private protected void Add(UsageTotals part)
    {
        Requests += part.Requests;
        InputTokens += part.InputTokens;
        CacheReadTokens += part.CacheReadTokens;
        CacheWriteTokens += part.CacheWriteTokens;
        OutputTokens += part.OutputTokens;
        CostNanos += part.CostNanos;
    }
}

/// <summary>One model on one UTC day within one budget window, by the time of the hold.</summary>
public sealed class UsageDay : UsageTotals
{
    public DateTimeOffset Day { get; init; }

    /// <summary>The key's window, or the workshop's.</summary>
    public long WindowId { get; init; }

    public required string Model { get; init; }

    public long FailedRequests { get; set; }

    public long EstimatedRequests { get; set; }

    public long EstimatedNanos { get; set; }

    public long OverrunRequests { get; set; }

    /// <summary>How far those requests passed their holds.</summary>
    public long OverrunNanos { get; set; }

    /// <summary>What the provider says it charged, for the requests where it says.</summary>
    public long ProviderCostNanos { get; set; }

    /// <summary>What Minter charged for those same requests.</summary>
    public long ComparedCostNanos { get; set; }

    internal override void Add(UsageRow row, int sign)
    {
        base.Add(row, sign);
        FailedRequests += row.Outcome is Outcome.Failed or Outcome.Unanswered ? sign : 0;
        EstimatedRequests += row.IsEstimate ? sign : 0;
        EstimatedNanos += row.IsEstimate ? sign * row.CostNanos : 0;
        OverrunRequests += row.Outcome == Outcome.Overrun ? sign : 0;
        OverrunNanos += row.Outcome == Outcome.Overrun ? sign * (row.CostNanos - row.HeldNanos) : 0;
        ProviderCostNanos += sign * (row.ProviderCostNanos ?? 0);
        ComparedCostNanos += row.ProviderCostNanos is null ? 0 : sign * row.CostNanos;
    }

    internal sealed class Table : IEntityTypeConfiguration<UsageDay>
    {
        public void Configure(EntityTypeBuilder<UsageDay> builder) =>
            builder
                .ToTable("usage_days")
                .HasKey(day => new
                {
                    day.Workshop,
                    day.KeyId,
                    day.Day,
                    day.WindowId,
                    day.Model,
                });
    }
}

/// <summary>All time, and the latest window: what the store that decides on requests is rebuilt from.</summary>
public sealed class BalanceRow : UsageTotals
{
    public long WindowId { get; set; }

    public long WindowSpentNanos { get; set; }

    public DateTimeOffset LastHeldAt { get; set; }

    internal override void Add(UsageRow row, int sign)
    {
        base.Add(row, sign);
        Spend(
            KeyId == WholeWorkshop ? row.WorkshopWindow
                : KeyId == row.KeyId ? row.KeyWindow
                : row.GroupWindow,
            sign * row.CostNanos
        );
        LastHeldAt = row.HeldAt > LastHeldAt ? row.HeldAt : LastHeldAt;
    }

    /// <summary>Adds a day's total in the place of its rows.</summary>
    internal void Add(UsageDay day)
    {
        Add((UsageTotals)day);
        Spend(day.WindowId, day.CostNanos);
    }

    private void Spend(long window, long nanos)
    {
        if (window > WindowId)
        {
            WindowId = window;
            WindowSpentNanos = 0;
        }

        WindowSpentNanos += window == WindowId ? nanos : 0;
    }

    internal sealed class Table : IEntityTypeConfiguration<BalanceRow>
    {
        public void Configure(EntityTypeBuilder<BalanceRow> builder) =>
            builder.ToTable("balances").HasKey(balance => new { balance.Workshop, balance.KeyId });
    }
}

/// <summary>A workshop's spend in one minute, for the chart and the burn rate.</summary>
public sealed class UsageMinute
{
    public required string Workshop { get; init; }

    public DateTimeOffset Minute { get; init; }

    public long Requests { get; set; }

    public long CostNanos { get; set; }

    internal sealed class Table : IEntityTypeConfiguration<UsageMinute>
    {
        public void Configure(EntityTypeBuilder<UsageMinute> builder) =>
            builder.ToTable("usage_minutes").HasKey(minute => new { minute.Workshop, minute.Minute });
    }
}
