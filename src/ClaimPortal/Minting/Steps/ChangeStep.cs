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
            var lastUsage = change.IsRemoval ? await turn.Provider.RemoveAsync(change.ProviderId) : null;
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
}
