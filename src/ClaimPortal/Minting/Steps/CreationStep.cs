using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Keys;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

internal sealed class CreationStep(CreationBook book, MintVault vault) : IMintStep
{
    public MintStep Kind => MintStep.Creation;

    public Task<bool> IsDueAsync(MintTurn turn) => book.HasWorkAsync(turn.Workshop);

    public async Task RunAsync(MintTurn turn)
    {
        await vault.PrepareAsync();
        await Task.WhenAll(
            (await book.BeginAsync(turn.Workshop, turn.CallsAtOnce)).Select(creation => CreateAsync(turn, creation))
        );
    }

    // After any other failure the intent stays open, and StrayStep takes it from there.
    private async Task CreateAsync(MintTurn turn, Creation creation)
    {
        try
        {
            var made = await turn.Provider.CreateAsync(creation.Label, creation.Terms);
            await book.CompleteAsync(
                turn.Workshop,
                creation,
                made.Id,
                KeySecret.Mask(made.Secret),
                vault.Seal(creation.KeyId, made.Secret)
            );
        }
        catch (ProviderException failure) when (failure.Fault != ProviderFault.Unknown)
        {
            await book.CancelAsync(
                turn.Workshop,
                creation,
                failure.Fault == ProviderFault.Rejected ? failure.Message : null
            );
            throw;
        }
    }
}
