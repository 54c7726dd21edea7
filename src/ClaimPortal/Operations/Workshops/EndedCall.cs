using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>How one request went at the provider. One that its caller abandoned has neither failed nor been answered.</summary>
/// <param name="Status">The provider's, or 0 where none came.</param>
internal sealed record EndedCall(string Id, string KeyId, string Model, DateTimeOffset At, Outcome Outcome, int Status)
{
    public RefusalRow? Refusal { get; init; }

    /// <summary>Whether the failure is of a kind that the provider is to blame for.</summary>
    public bool IsFault =>
        Refusal?.Code switch
        {
            RefusalCodes.UpstreamAccount
            or RefusalCodes.UpstreamQuota
            or RefusalCodes.UpstreamUnavailable
            or RefusalCodes.UpstreamPrice => true,
            RefusalCodes.UpstreamRoute => false,
            _ => Status is 408 or 429 or >= 500 || (Status == 200 && Outcome == Outcome.Failed),
        };

    /// <summary>Whether it was refused as a caller's own mistake would be.</summary>
    public bool IsRejected => !IsFault && Status >= 400;

    public bool IsAnswered =>
        !IsFault && Status is > 0 and < 300 && Outcome is not (Outcome.Failed or Outcome.Unanswered);
}
