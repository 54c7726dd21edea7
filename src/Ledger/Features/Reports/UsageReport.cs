using System.Text.Json.Serialization;

namespace Minter.Ledger.Reports;

/// <summary>The public shape of a usage report. Serialize it in snake case.</summary>
public sealed record UsageReport(UsageByPeriod Totals, string Period, IReadOnlyList<UsageLine> Data, string? Next);

public sealed record UsageByPeriod(
    UsageLine Today,
    [property: JsonPropertyName("last_7_days")] UsageLine LastSevenDays,
    UsageLine CurrentPeriod,
    UsageLine AllTime
);

/// <summary>Sums of requests, with what they were grouped by.</summary>
public sealed record UsageLine
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? KeyId { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? KeyName { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Model { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateOnly? Day { get; init; }

    public long Requests { get; init; }

    /// <summary>Uncached.</summary>
    public long InputTokens { get; init; }

    public long CacheReadTokens { get; init; }

    public long CacheWriteTokens { get; init; }

    public long OutputTokens { get; init; }

    [JsonIgnore]
    public long CostNanos { get; init; }

    public decimal CostUsd => Nanos.ToDollars(CostNanos);

    /// <summary>The part of the cost that was charged with no usage from the provider.</summary>
    [JsonIgnore]
    public long EstimatedNanos { get; init; }

    internal static UsageLine Sum(IEnumerable<UsageLine> lines) =>
        lines.Aggregate(new UsageLine(), (sum, line) => sum.Plus(line, 1));

    /// <summary>A sign of -1 takes the line away.</summary>
    internal UsageLine Plus(UsageLine line, int sign) =>
        new()
        {
            Requests = Requests + (sign * line.Requests),
            InputTokens = InputTokens + (sign * line.InputTokens),
            CacheReadTokens = CacheReadTokens + (sign * line.CacheReadTokens),
            CacheWriteTokens = CacheWriteTokens + (sign * line.CacheWriteTokens),
            OutputTokens = OutputTokens + (sign * line.OutputTokens),
            CostNanos = CostNanos + (sign * line.CostNanos),
            EstimatedNanos = EstimatedNanos + (sign * line.EstimatedNanos),
        };
}
