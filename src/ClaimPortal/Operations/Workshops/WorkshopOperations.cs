using Minter.Ledger.Keys;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>What organizers set for a whole workshop outside its file.</summary>
internal sealed class WorkshopOperations(KeyBook book)
{
    public Task PauseAsync(Workshop workshop, bool paused, string actor) => book.ChangeAsync(workshop, async keys =>
        {
            var state = await keys.StateAsync();
            if (state.Paused != paused)
            {
                keys.Audit(actor, paused ? "pause" : "resume");
            }

            // The version marks the row as changed, so that a retry is published too.
            (state.Paused, state.Version) = (paused, state.Version + 1);
            return state;
        });
}
