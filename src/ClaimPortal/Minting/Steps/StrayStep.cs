using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

/// <summary>Removes what a creation without an answer may have left behind, before that key is tried again.</summary>
internal sealed class StrayStep(StrayBook book) : IMintStep
{
    public MintStep Kind => MintStep.Strays;

    public Task<bool> IsDueAsync(MintJob job) => book.HasWorkAsync(job.Workshop);

    public async Task RunAsync(MintJob job)
    {
        var labels = await book.AbandonAsync(job.Workshop);
        if (!job.Can.CanRevoke)
        {
            await book.NoteAsync(job.Workshop, labels, IntentStage.Flagged);
            return;
        }

        var listed = (await job.Provider.ListAsync()).DistinctBy(key => key.Id).ToLookup(key => key.Label);
        await book.NoteAsync(job.Workshop, labels.FindAll(label => !listed.Contains(label)), IntentStage.NotFound);
        foreach (var label in labels.Where(listed.Contains))
        {
            foreach (var stray in listed[label])
            {
                await job.Provider.RemoveAsync(stray.Id);
            }

            await book.NoteAsync(job.Workshop, [label], IntentStage.Removed);
        }
    }
}
