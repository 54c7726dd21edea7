using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

/// <summary>Removes what a creation without an answer may have left behind, before that key is tried again.</summary>
internal sealed class StrayStep(StrayBook book) : IMintStep
{
    public MintStep Kind => MintStep.Strays;

    public Task<bool> IsDueAsync(MintTurn turn) => book.HasWorkAsync(turn.Workshop);

    public async Task RunAsync(MintTurn turn)
    {
        var labels = await book.AbandonAsync(turn.Workshop);
        if (!turn.Can.CanRevoke)
        {
            await book.NoteAsync(turn.Workshop, labels, IntentStage.Flagged);
            return;
        }

        var listed = (await turn.Provider.ListAsync()).DistinctBy(key => key.Id).ToLookup(key => key.Label);
        await book.NoteAsync(turn.Workshop, labels.FindAll(label => !listed.Contains(label)), IntentStage.NotFound);
        foreach (var label in labels.Where(listed.Contains))
        {
            foreach (var stray in listed[label])
            {
                await turn.Provider.RemoveAsync(stray.Id);
            }

            await book.NoteAsync(turn.Workshop, [label], IntentStage.Removed);
        }
    }
}
