using Minter.Ledger.Usage;

namespace Minter.Ledger.Reports;

/// <summary>The public shape of one request that went upstream. Serialize it in snake case.</summary>
public sealed record RequestObject(
    string Id,
    string Workshop,
    string KeyId,
    string Model,
    string Endpoint,
    DateTimeOffset StartedAt,
    DateTimeOffset SettledAt,
    long InputTokens,
    long CacheReadTokens,
    long CacheWriteTokens,
    long OutputTokens,
    decimal HeldUsd,
    decimal CostUsd,
    string Outcome,
    int? UpstreamStatus
)
{
    internal static RequestObject Of(UsageRow row) =>
        new(
            row.Id,
            row.Workshop,
            row.KeyId,
            row.Model,
            row.Endpoint,
            row.HeldAt,
            row.SettledAt,
            row.InputTokens,
            row.CacheReadTokens,
            row.CacheWriteTokens,
            row.OutputTokens,
            Nanos.ToDollars(row.HeldNanos),
            Nanos.ToDollars(row.CostNanos),
            row.Outcome.ToString().ToLowerInvariant(),
            row.UpstreamStatus == 0 ? null : row.UpstreamStatus
        );
}

/// <summary>The public shape of one request that Minter turned away.</summary>
public sealed record RefusalObject(string Id, DateTimeOffset At, string Code, string Message);
