using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

internal sealed class CreationStep(CreationBook book, MintVault vault) : IMintStep
{
    public MintStep Kind => MintStep.Creation;

    public Task<bool> IsDueAsync(MintJob job) => book.HasWorkAsync(job.Workshop);

    public async Task RunAsync(MintJob job)
    {
        await vault.PrepareAsync();
        await Task.WhenAll(
            (await book.BeginAsync(job.Workshop, job.CallsAtOnce)).Select(creation => CreateAsync(job, creation))
        );
    }

    // After any other failure the intent stays open, and StrayStep takes it from there.
    private async Task CreateAsync(MintJob job, Creation creation)
    {
        try
        {
            var made = await job.Provider.CreateAsync(creation.Label, creation.Terms);
            await book.CompleteAsync(
                job.Workshop,
                creation,
                made.Id,
                KeySecret.Mask(made.Secret),
                vault.Seal(creation.KeyId, made.Secret)
            );
        }
        catch (ProviderException failure) when (failure.Fault != ProviderFault.Unknown)
        {
            await book.CancelAsync(
                job.Workshop,
                creation,
                failure.Fault == ProviderFault.Rejected ? failure.Message : null
            );
            throw;
        }
    }
}
