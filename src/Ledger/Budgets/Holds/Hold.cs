using Minter.Ledger.Usage;

namespace Minter.Ledger.Holds;

/// <summary>Money set aside for one request. Every hold must be settled.</summary>
/// <param name="HeldAt">Unix milliseconds.</param>
public sealed record Hold(
    string Id,
    string Workshop,
    string KeyId,
    string Model,
    string Endpoint,
    long HeldAt,
    long AmountNanos,
    long OutputLimit,
    long EstimatedTokens,
    long KeyWindow,
    long WorkshopWindow
)
{
    /// <summary>The group that the key was in when it was held.</summary>
    public string? GroupName { get; init; }

    public long GroupWindow { get; init; }

    internal static Hold For(
        HoldRequest request,
        long heldAt,
        long amountNanos,
        long outputLimit,
        long keyWindow,
        long workshopWindow,
        string? groupName = null,
        long groupWindow = 0
    ) =>
        new(
            request.Id,
            request.Workshop.Slug,
            request.Key.KeyId,
            request.Model,
            request.Endpoint,
            heldAt,
            amountNanos,
            outputLimit,
            request.EstimatedTokens,
            keyWindow,
            workshopWindow
        )
        {
            GroupName = groupName,
            GroupWindow = groupWindow,
        };

    public long CostOf(Charge charge) => charge.Outcome == Outcome.Estimated ? AmountNanos : charge.CostNanos;

    public Outcome OutcomeOf(Charge charge) => CostOf(charge) > AmountNanos ? Outcome.Overrun : charge.Outcome;

    /// <summary>What the request counts for against tokens a minute.</summary>
    internal long TokensOf(Charge charge) =>
        charge.Outcome == Outcome.Estimated ? EstimatedTokens : charge.Tokens.Total;

    internal UsageRow ToRow(Charge charge, long settledAt) =>
        new()
        {
            Id = Id,
            Workshop = Workshop,
            KeyId = KeyId,
            Model = Model,
            Endpoint = Endpoint,
            HeldAt = DateTimeOffset.FromUnixTimeMilliseconds(HeldAt),
            SettledAt = DateTimeOffset.FromUnixTimeMilliseconds(settledAt),
            KeyWindow = KeyWindow,
            WorkshopWindow = WorkshopWindow,
            GroupName = GroupName,
            GroupWindow = GroupWindow,
            HeldNanos = AmountNanos,
            CostNanos = CostOf(charge),
            ProviderCostNanos = charge.ProviderCostNanos,
            InputTokens = charge.Tokens.Input,
            CacheReadTokens = charge.Tokens.CacheRead,
            CacheWriteTokens = charge.Tokens.CacheWrite + charge.Tokens.CacheWrite1h,
            OutputTokens = charge.Tokens.Output,
            Outcome = OutcomeOf(charge),
            UpstreamStatus = charge.UpstreamStatus,
        };
}
