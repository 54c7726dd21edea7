using Minter.ClaimPortal.Minting.Worker;
using Minter.ClaimPortal.Operations.People;
using Minter.Ledger.Auditing;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.TopUps;

namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>
/// What organizers do to keys, from a page or by the admin API. Each change is audited in its own transaction, and where a provider
/// has to be told of it, waits a while for that.
/// </summary>
internal sealed class KeyOperations(KeyBook book, CreationLimit creations, MintWaits waits)
{
    /// <summary>In mint mode the key is only queued, and the secret is not the provider's: see <see cref="KeyHandover"/>.</summary>
    public Task<(IssuedKey Issued, bool IsRepeat)> CreateAsync(
        Workshop workshop,
        KeyFields fields,
        string actor,
        RepeatableCreation? repeatable
    ) => book.ChangeAsync(workshop, async keys =>
        {
            // A repeat may name the workshop or leave it out.
            var asked = fields with { Workshop = null };
            if (repeatable is not null && await repeatable.FindAsync(keys, workshop.Slug, asked) is { } earlier)
            {
                var secret = repeatable.SecretOf(earlier);
                return !workshop.Can.MakeSecrets || KeySecret.Hash(secret) == earlier.SecretHash
                    ? (new IssuedKey(earlier, secret), true)
                    : throw RepeatableCreation.Conflict(
                        $"made {earlier.Id}, whose secret has been replaced since. Rotate it for a new one."
                    );
            }

            var issued = await keys.TryIssueAsync(fields.Name!, fields.Prefix ?? KeySecret.DefaultPrefix)
                ?? throw Refused.Conflict(
                    RefusalCodes.WorkshopFull,
                    $"All {keys.Workshop.MaxKeys} keys of {workshop.Slug} are out. Revoke one, or raise max_keys."
                );
            var key = issued.Key;
            await fields.ApplyToAsync(key, keys, workshop);
            if (key.ExpiresAt is null && keys.Workshop.KeysExpireAt <= keys.Now)
            {
                throw Refused.Invalid(
                    "expires_at",
                    $"is needed: {workshop.Slug} has ended, so a key that follows its file would be expired already."
                );
            }

            if (repeatable is not null)
            {
                issued = issued with { Secret = repeatable.SecretOf(key) };
                key.SecretHash = KeySecret.Hash(issued.Secret);
                key.Display = KeySecret.Mask(issued.Secret);
                repeatable.Record(keys, key, asked);
            }

            HandoverBook.KeepSecretFor(keys, workshop, RepeatableCreation.Window);
            creations.Count(actor);
            keys.Audit(actor, "create key", key.Id, (fields with { Name = null }).Describe());
            return (issued, false);
        });

    public Task<KeyRow> ChangeAsync(Workshop workshop, string id, KeyFields fields, string actor) =>
        ChangeOneAsync(workshop, id, async (keys, key) =>
        {
            await fields.ApplyToAsync(Live(key), keys, workshop);
            if (fields.Describe() is { Length: > 0 } detail)
            {
                keys.Audit(actor, AuditEntry.ChangeKey, id, detail);
            }

            return key;
        });

    public Task<KeyRow> SetDisabledAsync(Workshop workshop, string id, bool disabled, string actor) =>
        ChangeOneAsync(workshop, id, (keys, key) =>
        {
            if (Live(key).Disabled != disabled)
            {
                key.Disabled = disabled;
                keys.Audit(actor, disabled ? "disable key" : "enable key", id);
            }

            return Task.FromResult(key);
        });

    /// <summary>Gives the top-up, which can be undone. Null where the limit is no longer the one that a page showed.</summary>
    /// <param name="shownLimit">So that a form that is sent twice, or by two organizers, pays once.</param>
    /// <param name="repeatable">Does the same for a script.</param>
    public Task<TopUpRow?> TopUpAsync(
        Workshop workshop,
        string id,
        Raise raise,
        long? shownLimit,
        string actor,
        RepeatableCreation? repeatable = null
    ) => ChangeOneAsync<TopUpRow?>(workshop, id, async (keys, key) =>
        {
            var topUpId = repeatable is null ? null : TopUpOperations.IdOf(repeatable, id);
            if (topUpId is not null && await keys.Db.Set<TopUpRow>().FindAsync(topUpId) is { } earlier)
            {
                return raise == new Raise(earlier.Nanos, !earlier.EndsAtRefill)
                    ? earlier
                    : throw RepeatableCreation.Conflict("was used with other fields. Each new request needs its own.");
            }

            await TopUpBook.EndAtRefillsAsync(keys);
            var limit = Live(key).LimitUnder(keys.Workshop.BudgetNanos)
                ?? throw Refused.BadRequest("This key has no limit of its own to raise.");
            if (limit != (shownLimit ?? limit))
            {
                return null;
            }

            keys.Audit(actor, "top up key", id, Nanos.FormatExact(raise.Nanos) + raise.Note);
            return await TopUpOperations.RaiseOneAsync(keys, key, raise, topUpId);
        });

    /// <summary>Any of the holder's browsers may be the one that it leaked to, and could replace the new secret. All are cut off.</summary>
    /// <param name="display">The secret that a page showed, so that a form that is sent twice does not replace the one just copied.</param>
    public Task<IssuedKey> RotateAsync(Workshop workshop, string id, string actor, string? display = null) =>
        book.ChangeAsync(workshop, async keys =>
        {
            var key = await FindAsync(keys, id);
            if (Live(key).Display != (display ?? key.Display))
            {
                throw Refused.Conflict(
                    RefusalCodes.AlreadyRotated,
                    "The secret has been replaced since that page was opened. Rotate it again if you need another."
                );
            }

            if (await keys.Db.Set<Attendee>().FindAsync(id) is { } holder)
            {
                await Browser.CutOffAsync(keys.Db, holder, CutOffReason.Rotated);
            }

            keys.Audit(actor, "rotate key", id);
            return keys.Rotate(key);
        });

    /// <summary>
    /// Frees the place; a holder's row stays, and stops a second claim. Doing it twice is no error, so that it can be
    /// retried.
    /// </summary>
    public Task<KeyRow> RevokeAsync(Workshop workshop, string id, string actor) =>
        ChangeOneAsync(workshop, id, (keys, key) =>
        {
            if (key.RevokedAt is null)
            {
                key.RevokedAt = keys.Now;
                keys.Audit(actor, "revoke key", id);
            }

            return Task.FromResult(key);
        });

    private static async Task<KeyRow> FindAsync(KeyTransaction keys, string id)
    {
        var key = await keys.FindAsync(id) ?? throw Refused.NoSuchKey(id);
        keys.RepeatIfUnpublished(key);

        return key;
    }

    private static KeyRow Live(KeyRow key) =>
        key.RevokedAt is null
            ? key
            : throw Refused.Conflict(
                RefusalCodes.KeyRevoked,
                $"{key.Id} is revoked, which is final. Create a new key."
            );

    private async Task<T> ChangeOneAsync<T>(Workshop workshop, string id, Func<KeyTransaction, KeyRow, Task<T>> change)
    {
        var result = await book.ChangeAsync(workshop, async keys => await change(keys, await FindAsync(keys, id)));
        await waits.WaitForChangeAsync(workshop, id);
        return result;
    }
}
