namespace Minter.Ledger.Minting;

/// <summary>How far a provider has got with one key.</summary>
/// <param name="Place">In the queue, from 1. Null once it has left it.</param>
/// <param name="HasUnsentChange">Whether a top-up, a revocation or the like has yet to reach the provider.</param>
public sealed record MintStanding(MintedKey Minted, int? Place, bool HasUnsentChange)
{
    /// <summary>Whether its secret may be shown.</summary>
    public bool IsReady => Minted is { Stage: MintStage.Live, Binding: not Binding.Untried };
}

/// <summary>A workshop's minting at a glance.</summary>
/// <param name="Troubled">Keys that are unbound, missing or rejected.</param>
/// <param name="Strays">Tries whose outcome is open, and keys that the organizer has to look for.</param>
public sealed record MintOverview(
    long CommittedNanos,
    int Live,
    int Queued,
    int Unbound,
    int UnsentChanges,
    int StraysRemoved,
    IReadOnlyList<MintedKey> Troubled,
    IReadOnlyList<MintIntent> Strays,
    IReadOnlyList<MintStepRow> Steps
)
{
    public DateTimeOffset? SyncedAt => Steps[(int)MintStep.Usage].DoneAt;

    public IEnumerable<string> Problems => Steps.Select(step => step.Problem).OfType<string>().Distinct();
}
