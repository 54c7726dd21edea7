using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Minting;

/// <summary>A creation whose intent is on record.</summary>
public sealed record Creation(string KeyId, string Label, MintTerms Terms);

/// <summary>The queue of keys to make. No provider's creation can be repeated safely, so each try is recorded before it is made.</summary>
public sealed class CreationBook(Database database, KeyBook book, TimeProvider time)
{
    // Venice takes labels of up to 64 characters.
    private const int MaxPrefixLength = 40;

    /// <summary>Whether a key can be tried now.</summary>
    public Task<bool> HasWorkAsync(Workshop workshop) =>
        database.ReadAsync(async db =>
            await Ready(db, workshop).AnyAsync()
            && !await db.AwaitsGuardrailAsync(workshop)
            && await db.PaceLeftAsync(workshop, time.GetUtcNow()) > 0
        );

    /// <summary>Records the intent to make the keys that have waited longest.</summary>
    public Task<List<Creation>> BeginAsync(Workshop workshop, int most) =>
        database.WriteAsync(KeyBook.ScopeOf(workshop.Slug), async db =>
        {
            var ready = Ready(db, workshop).Select(minted => minted.KeyId);
            var count = Math.Clamp(await db.PaceLeftAsync(workshop, time.GetUtcNow()), 0, most);
            var pairs = await db.Pairs(workshop)
                .AsNoTracking()
                .Where(pair => ready.Contains(pair.Key.Id))
                .OrderBy(pair => pair.Key.Id)
                .Take(count)
                .ToListAsync();
            var creations = pairs.ConvertAll(pair => new Creation(
                pair.Key.Id,
                NewLabel(workshop),
                MintTerms.Of(pair.Key, pair.Minted, workshop, paused: false) with
                {
                    Disabled = false,
                }
            ));
            db.AddRange(
                creations.Select(creation => new MintIntent
                {
                    Label = creation.Label,
                    Workshop = workshop.Slug,
                    KeyId = creation.KeyId,
                    StartedAt = time.GetUtcNow(),
                })
            );
            return creations;
        });

    /// <summary>
    /// Records a key that was made. If it was revoked meanwhile, or another node gave the try up, it becomes a stray
    /// that nobody is shown.
    /// </summary>
    public Task CompleteAsync(
        Workshop workshop,
        Creation creation,
        string providerId,
        string display,
        string sealedSecret
    ) => book.ChangeAsync(workshop, async keys =>
        {
            var db = keys.Db;
            var key = (await keys.FindAsync(creation.KeyId))!;
            var minted = await db.MintedKeys(workshop).SingleAsync(minted => minted.KeyId == key.Id);
            var intent = await db.Set<MintIntent>().FindAsync(creation.Label);
            if (
                intent is not { Stage: IntentStage.Open }
                || minted.Stage != MintStage.Queued
                || key.RevokedAt is not null
            )
            {
                intent?.Stage = IntentStage.Abandoned;
                return false;
            }

            db.Remove(intent);
            key.Display = display;
            minted.Stage = MintStage.Live;
            minted.ProviderId = providerId;
            minted.Label = creation.Label;
            minted.MintedAt = keys.Now;
            minted.SealedSecret = sealedSecret;
            minted.SentTerms = creation.Terms.Fingerprint;
            minted.Binding = await FirstBindingAsync(db, workshop);
            minted.NoteAccepted();
            return true;
        });

    /// <summary>Records that a try certainly made nothing.</summary>
    /// <param name="rejection">Set where the provider objected to this very key, which then lets those behind it go first.</param>
    public Task CancelAsync(Workshop workshop, Creation creation, string? rejection) =>
        database.ChangeMintingAsync(workshop, async db =>
        {
            await db.Set<MintIntent>().Where(intent => intent.Label == creation.Label).ExecuteDeleteAsync();
            if (rejection is not null)
            {
                (await db.MintedKeys(workshop).SingleAsync(minted => minted.KeyId == creation.KeyId)).NoteRejected(
                    rejection,
                    time.GetUtcNow()
                );
            }
        });

    private static string NewLabel(Workshop workshop)
    {
        var prefix = (workshop.KeyLabelPrefix ?? workshop.Slug)
            .Select(letter => letter is >= ' ' and <= '~' ? letter : '_')
            .Take(MaxPrefixLength);
        return $"{string.Concat(prefix)}-{RandomNumberGenerator.GetHexString(16, lowercase: true)}";
    }

    // While binding is known to fail, nobody is kept waiting for a try at it.
    private static async Task<Binding> FirstBindingAsync(LedgerDb db, Workshop workshop) =>
        MintCapabilities.Of(workshop)!.Models != ModelControl.Guardrail ? Binding.NotNeeded
        : (await db.StepAsync(workshop, MintStep.Binding)).Failures > 0 ? Binding.Unbound
        : Binding.Untried;

    private IQueryable<MintedKey> Ready(LedgerDb db, Workshop workshop)
    {
        var now = time.GetUtcNow();
        var inDoubt = db.Set<MintIntent>()
            .Where(intent => intent.Workshop == workshop.Slug && intent.Stage <= IntentStage.Abandoned)
            .Select(intent => intent.KeyId);
        return db.Queue(workshop, now)
            .Where(minted => (minted.RetryAt == null || minted.RetryAt <= now) && !inDoubt.Contains(minted.KeyId));
    }
}
