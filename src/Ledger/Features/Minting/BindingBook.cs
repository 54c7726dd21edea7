using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Minting;

/// <summary>The workshop's guardrail at the provider, and which keys are under it.</summary>
public sealed class BindingBook(Database database, TimeProvider time)
{
    private static readonly TimeSpan BetweenChecks = TimeSpan.FromMinutes(5);

    public Task<string?> GuardrailIdAsync(Workshop workshop) =>
        database.ReadAsync(async db => (await db.MintStateAsync(workshop)).GuardrailId);

    /// <summary>
    /// It is due before the first claim, and when the file's models have changed. While keys are out or queued it is also due now
    /// and then, in case someone has edited it at the provider.
    /// </summary>
    public Task<bool> IsGuardrailDueAsync(Workshop workshop, MintStepRow step) =>
        database.ReadAsync(async db =>
        {
            var now = time.GetUtcNow();
            var isBehind = step.IsAskedFor || (await db.MintStateAsync(workshop)).GuardrailModels != ModelsOf(workshop);
            return (isBehind && !(workshop.KeysExpireAt <= now))
                || (
                    (isBehind || !(now - step.DoneAt < BetweenChecks))
                    && (await db.Unexpired(workshop, now).AnyAsync() || await db.Queue(workshop, now).AnyAsync())
                );
        });

    /// <summary>Records the guardrail as the provider has it now. A key that is not under it is unbound, whatever was thought.</summary>
    public Task NoteGuardrailAsync(Workshop workshop, string id, IReadOnlySet<string> boundIds) =>
        database.ChangeMintingAsync(workshop, async db =>
        {
            var state = await db.MintStateAsync(workshop);
            state.GuardrailId = id;
            state.GuardrailModels = ModelsOf(workshop);
            foreach (
                var minted in await db.Unexpired(workshop, time.GetUtcNow())
                    .Where(minted => minted.Binding != Binding.Untried)
                    .ToListAsync()
            )
            {
                minted.Binding = boundIds.Contains(minted.ProviderId!) ? Binding.Bound : Binding.Unbound;
            }
        });

    /// <summary>Makes the next check find the guardrail again, or make a new one.</summary>
    public Task DoubtGuardrailAsync(Workshop workshop) =>
        database.ChangeMintingAsync(workshop, async db => (await db.MintStateAsync(workshop)).GuardrailModels = null);

    /// <summary>The provider's ids of keys that need binding, those that someone is waiting for first.</summary>
    public Task<List<string>> WaitingAsync(Workshop workshop, int most) =>
        database.ReadAsync(db =>
            db.Unexpired(workshop, time.GetUtcNow())
                .Where(minted =>
                    (minted.Binding == Binding.Untried || minted.Binding == Binding.Unbound) && !minted.IsMissing
                )
                .OrderBy(minted => minted.Binding)
                .Select(minted => minted.ProviderId!)
                .Take(most)
                .ToListAsync()
        );

    public Task NoteBoundAsync(Workshop workshop, List<string> providerIds) =>
        database.ChangeMintingAsync(workshop, db =>
            db.MintedKeys(workshop)
                .Where(minted => providerIds.Contains(minted.ProviderId!))
                .ExecuteUpdateAsync(set => set.SetProperty(minted => minted.Binding, Binding.Bound))
        );

    /// <summary>Marks the untried keys as unbound, so that their holders get them and the organizer is told.</summary>
    public Task NoteFailureAsync(Workshop workshop) =>
        database.ChangeMintingAsync(workshop, db =>
            db.MintedKeys(workshop)
                .Where(minted => minted.Binding == Binding.Untried)
                .ExecuteUpdateAsync(set => set.SetProperty(minted => minted.Binding, Binding.Unbound))
        );

    private static string ModelsOf(Workshop workshop) => string.Join(' ', workshop.Models.Select(model => model.Id));
}
