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
    /// <summary>The account of the group that the key was in when it was held.</summary>
    public string? GroupName { get; init; }

    public long GroupWindow { get; init; }

    /// <summary>How much less than the workshop the key holds. Above 0 only where it holds an estimate.</summary>
    public long KeyReliefNanos { get; init; }

    /// <summary>The same for the group.</summary>
    public long GroupReliefNanos { get; init; }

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
}
