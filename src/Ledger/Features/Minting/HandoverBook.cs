using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Minting;

/// <summary>For keys that an organizer or a script asked for, whose secret is kept only until they have it.</summary>
public sealed class HandoverBook(Database database, KeyBook book, TimeProvider time)
{
    /// <summary>Applies to the keys that the transaction makes. A secret that is needed to read usage is kept anyway.</summary>
    public static void KeepSecretFor(KeyTransaction keys, Workshop workshop, TimeSpan span) =>
        keys.ForgetSecretsAt = workshop.Can.MakeSecrets ? null : keys.Now + span;

    /// <summary>Takes a key out of the queue for a caller who will not come back. False if it has been made meanwhile.</summary>
    public Task<bool> TryWithdrawAsync(Workshop workshop, string keyId, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            var pair = await keys.Db.Pairs(workshop).SingleAsync(pair => pair.Key.Id == keyId);
            if (pair is { Minted.Stage: MintStage.Queued, Key.RevokedAt: null })
            {
                pair.Key.RevokedAt = keys.Now;
                keys.Audit(actor, "revoke key", keyId, "the provider had not made it");
            }

            return pair.Key.RevokedAt is not null;
        });

    /// <summary>Forgets the secrets whose time is up, and with <paramref name="keyId"/> also that one ahead of its time.</summary>
    public async Task ForgetSecretsAsync(Workshop workshop, string? keyId = null)
    {
        var now = time.GetUtcNow();
        if (await database.ReadAsync(db => Due(db).AnyAsync()))
        {
            await database.ChangeMintingAsync(workshop, db =>
                Due(db).ExecuteUpdateAsync(set => set.SetProperty(minted => minted.SealedSecret, (string?)null))
            );
        }

        IQueryable<MintedKey> Due(LedgerDb db) =>
            db.MintedKeys(workshop)
                .Where(minted =>
                    minted.SealedSecret != null
                    && minted.ForgetSecretAt != null
                    && (minted.ForgetSecretAt <= now || minted.KeyId == keyId)
                );
    }
}
