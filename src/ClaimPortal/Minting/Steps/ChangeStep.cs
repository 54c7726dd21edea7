using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

internal sealed class ChangeStep(ChangeBook book) : IMintStep
{
    public MintStep Kind => MintStep.Changes;

    public Task<bool> IsDueAsync(MintTurn turn) => book.HasWorkAsync(turn.Workshop);

    public async Task RunAsync(MintTurn turn) =>
        await Task.WhenAll(
            (await book.BeginAsync(turn.Workshop, turn.CallsAtOnce)).Select(change => SendAsync(turn, change))
        );

    private async Task SendAsync(MintTurn turn, KeyChange change)
    {
        try
        {
            var lastUsage = change.IsRemoval ? await RemoveAsync(turn, change) : null;
            if (change is { IsRemoval: false, Terms: { } terms })
            {
                await turn.Provider.UpdateAsync(change.ProviderId, terms);
            }

            await book.CompleteAsync(turn.Workshop, change, lastUsage);
        }
        catch (ProviderException failure) when (failure.Fault == ProviderFault.Rejected)
        {
            await book.NoteRejectionAsync(turn.Workshop, change, failure.Message);
            throw;
        }
    }

    /// <summary>Gives what the key had spent, where that could be read.</summary>
    private async Task<ProviderUsage?> RemoveAsync(MintTurn turn, KeyChange change)
    {
        ProviderUsage? lastUsage = null;
        try
        {
            lastUsage = await turn.Provider.ReadLastUsageAsync(change.ProviderId);
            await book.BeginRemovalAsync(turn.Workshop, change, lastUsage);
        }
        catch (ProviderException failure) when (failure.Fault == ProviderFault.Rejected || turn.Step.Failures > 0)
        {
            // The figure is worth one more try. After that, stopping the key matters more.
        }

        return
            await turn.Provider.RemoveAsync(change.ProviderId) || !await book.DoubtRemovalAsync(turn.Workshop, change)
            ? lastUsage
            : throw new ProviderException(
                ProviderFault.Rejected,
                $"A revocation is not confirmed: {turn.Can.Provider.Title} does not know the key. It was deleted there, or it still "
                    + $"works and belongs to another account than the key in {turn.Workshop.Upstream.ApiKeyEnv}."
            );
    }
}
