using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

/// <summary>One kind of work at a provider. What is left to do is always in the database, so any node can take over at any point.</summary>
internal interface IMintStep
{
    MintStep Kind { get; }

    Task<bool> IsDueAsync(MintJob job);

    /// <summary>Does one batch. It throws <see cref="ProviderException"/> only after recording what did succeed.</summary>
    Task RunAsync(MintJob job);
}

internal sealed record MintJob(Workshop Workshop, IMintProvider Provider, MintStepRow Step)
{
    public MintCapabilities Can => MintCapabilities.Of(Workshop)!;

    /// <summary>One call at a time after a failure, and for Venice, which blocks an account that has many calls fail.</summary>
    public int CallsAtOnce => Step.Failures > 0 || Can.CreationsPerMinute is not null ? 1 : 8;
}
