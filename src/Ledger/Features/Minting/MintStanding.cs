namespace Minter.Ledger.Minting;

/// <summary>How far a provider has got with one key.</summary>
/// <param name="Place">In the queue, from 1. Null once it has left it.</param>
/// <param name="HasUnsentChange">Whether a top-up, a revocation or the like has yet to reach the provider.</param>
public sealed record MintStanding(MintedKey Minted, int? Place, bool HasUnsentChange)
{
    /// <summary>Whether its secret may be shown.</summary>
    public bool IsReady => Minted is { Stage: MintStage.Live, Binding: not Binding.Untried };
}

/// <summary>How many more keys that follow the workshop file can be made. Null is no limit.</summary>
public readonly record struct MintRoom(long? UnderCap, int? AtProvider);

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
    public ProviderAccount Account { get; init; } = new();

    /// <summary>See <see cref="AccountWarnings"/>.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Whether claims wait because the workshop has never had a guardrail.</summary>
    public bool AwaitsGuardrail { get; init; }

    public DateTimeOffset? SyncedAt => Steps[(int)MintStep.Usage].DoneAt;

    public IEnumerable<string> Problems => Steps.Select(step => step.Problem).OfType<string>().Distinct();
}
