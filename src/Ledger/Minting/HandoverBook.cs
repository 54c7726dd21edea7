using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Auditing;
using Minter.Ledger.Keys;
using Minter.Ledger.Sql;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.Minting;

/// <summary>For keys that an organizer or a script asked for, whose secret is kept only until they have it.</summary>
public sealed class HandoverBook(Database database, KeyBook book, TimeProvider time)
{
    /// <summary>Call it after <see cref="MintBudget.ReserveAsync"/>. A secret that usage is read with has to stay.</summary>
    public static void KeepSecretFor(KeyTransaction keys, Workshop workshop, TimeSpan span)
    {
        foreach (var minted in keys.Db.Set<MintedKey>().Local.Where(_ => MintCapabilities.Of(workshop) is { ReadsUsageWithSubKey: false }))
        {
            minted.ForgetSecretAt = keys.Now + span;
        }
    }

    /// <summary>Takes a key out of the queue for a caller who will not come back. False if it has been made meanwhile.</summary>
    public Task<bool> TryWithdrawAsync(Workshop workshop, string keyId, string actor) => book.ChangeAsync(workshop, async keys =>
    {
        var pair = await keys.Db.Pairs(workshop).SingleAsync(pair => pair.Key.Id == keyId);
        if (pair is { Minted.Stage: MintStage.Queued, Key.RevokedAt: null })
        {
            pair.Key.RevokedAt = keys.Now;
            keys.Db.Add(new AuditEntry { At = keys.Now, Workshop = workshop.Slug, Actor = actor, Action = "revoke key", KeyId = keyId, Detail = "the provider had not made it" });
            await keys.ReserveAsync(workshop);
        }

        return pair.Key.RevokedAt is not null;
    });

    /// <summary>Forgets the secrets whose time is up, and with <paramref name="keyId"/> also that one ahead of its time.</summary>
    public async Task ForgetSecretsAsync(Workshop workshop, string? keyId = null)
    {
        var now = time.GetUtcNow();
        if (await database.ReadAsync(db => Due(db).AnyAsync()))
        {
            await database.ChangeMintingAsync(workshop, db => Due(db).ExecuteUpdateAsync(set => set.SetProperty(minted => minted.SealedSecret, (string?)null)));
        }

        IQueryable<MintedKey> Due(LedgerDb db) =>
            db.MintedKeys(workshop).Where(minted => minted.SealedSecret != null && minted.ForgetSecretAt != null && (minted.ForgetSecretAt <= now || minted.KeyId == keyId));
    }
}
