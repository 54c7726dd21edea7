using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

internal sealed class ChangeStep(ChangeBook book) : IMintStep
{
    public MintStep Kind => MintStep.Changes;

    public Task<bool> IsDueAsync(MintJob job) => book.HasWorkAsync(job.Workshop);

    public async Task RunAsync(MintJob job) =>
        await Task.WhenAll(
            (await book.BeginAsync(job.Workshop, job.CallsAtOnce)).Select(change => SendAsync(job, change))
        );

    private async Task SendAsync(MintJob job, KeyChange change)
    {
        try
        {
            var lastUsage = change.IsRemoval ? await RemoveAsync(job, change) : null;
            if (change is { IsRemoval: false, Terms: { } terms })
            {
                await job.Provider.UpdateAsync(change.ProviderId, terms);
            }

            await book.CompleteAsync(job.Workshop, change, lastUsage);
        }
        catch (ProviderException failure) when (failure.Fault == ProviderFault.Rejected)
        {
            await book.NoteRejectionAsync(job.Workshop, change, failure.Message);
            throw;
        }
    }

    /// <summary>Gives what the key had spent, where that could be read.</summary>
    private async Task<ProviderUsage?> RemoveAsync(MintJob job, KeyChange change)
    {
        ProviderUsage? lastUsage = null;
        try
        {
            lastUsage = await job.Provider.ReadLastUsageAsync(change.ProviderId);
            await book.BeginRemovalAsync(job.Workshop, change, lastUsage);
        }
        catch (ProviderException failure) when (failure.Fault == ProviderFault.Rejected || job.Step.Failures > 0)
        {
            // The read was rejected, or this step has failed before. Stopping the key matters more than its last usage.
        }

        return await job.Provider.RemoveAsync(change.ProviderId) || !await book.DoubtRemovalAsync(job.Workshop, change)
            ? lastUsage
            : throw new ProviderException(
                ProviderFault.Rejected,
                $"A revocation is not confirmed: {job.Can.Provider.Title} does not know the key. It was deleted there, or it still "
                    + $"works and belongs to another account than the key in {job.Workshop.Upstream.ApiKeyEnv}."
            );
    }
}
