using Minter.Ledger;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>What organizers set for a whole workshop outside its file.</summary>
internal sealed class WorkshopOperations(KeyBook book, Database database, ILedger ledger)
{
    public const string AdjustAction = "adjust workshop";

    /// <summary>The workshop as it is recorded, and as these fields would leave it. Nothing is changed.</summary>
    public async Task<(Workshop Before, Workshop After)> PreviewAsync(Workshop workshop, WorkshopFields fields)
    {
        var file = workshop.AsFiled();
        var state = await database.ReadAsync(db => db.Set<WorkshopState>().FindAsync(workshop.Slug).AsTask());
        var present = (state?.Adjustments ?? Adjustments.None).Within(file);
        return (present.ApplyTo(file), fields.Over(present, file).ApplyTo(file));
    }

    /// <summary>Gives the workshop as it is from now on, on every node.</summary>
    public async Task<Workshop> AdjustAsync(
        Workshop workshop,
        WorkshopFields fields,
        string actor,
        bool mayRaiseCap = true
    )
    {
        var adjusted = await book.ChangeAsync(workshop, async keys =>
        {
            var file = workshop.AsFiled();
            var before = keys.Workshop;
            var state = await keys.StateAsync();
            state.Adjustments = fields.Over((state.Adjustments ?? Adjustments.None).Within(file), file);
            var after = state.Adjustments.ApplyTo(file);
            if (after.CapNanos > before.CapNanos && !mayRaiseCap)
            {
                throw Refused.Forbidden("Raising the cap needs a fresh sign-in.");
            }

            var changes = WorkshopFields
                .Changes(before, after)
                .Select(change => $"{change.Field}: {change.Before} → {change.After}");
            if (string.Join("; ", changes) is { Length: > 0 } detail)
            {
                keys.Audit(actor, AdjustAction, detail: detail);
            }

            state.Version++;
            return after;
        });

        return fields.Cap is null || (await ledger.ReadWorkshopAsync(adjusted)).CapNanos == adjusted.CapNanos
            ? adjusted
            : throw Refused.Conflict(
                RefusalCodes.FileDiffers,
                "That cap is not in force, because another node has a later file or adjustment. "
                    + "Give all nodes the same file, and try again."
            );
    }

    public Task PauseAsync(Workshop workshop, bool paused, string actor) => book.ChangeAsync(workshop, async keys =>
        {
            var state = await keys.StateAsync();
            if (state.Paused != paused)
            {
                keys.Audit(actor, paused ? "pause" : "resume");
            }

            state.Paused = paused;

            // The version marks the row as changed, so that a retry is published too.
            state.Version++;
            return state;
        });
}
