using Minter.ClaimPortal.Api.Wire;
using Minter.Ledger.Auditing;
using Minter.Ledger.Keys;
using Minter.Ledger.Minting;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Api.Keys;

/// <summary>Makes and changes keys for the admin API and the dashboard alike. Each change is audited in its own transaction.</summary>
internal sealed class KeyDesk(KeyBook book, CreationPace pace)
{
    /// <summary>In mint mode the key is only queued, and the secret is not the provider's: see <see cref="KeyHandover"/>.</summary>
    public Task<(IssuedKey Issued, bool IsRepeat)> CreateAsync(Workshop workshop, KeyFields fields, string actor, RepeatableCreation? repeatable) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (repeatable is not null && await repeatable.FindAsync(keys, workshop.Slug, fields) is { } earlier)
            {
                var secret = repeatable.SecretOf(earlier);
                return workshop.Upstream.Mode == WorkshopMode.Mint || KeySecret.Hash(secret) == earlier.SecretHash
                    ? (new IssuedKey(earlier, secret), true)
                    : throw RepeatableCreation.Conflict($"made {earlier.Id}, whose secret has been replaced since. Rotate it for a new one.");
            }

            var issued = await keys.TryIssueAsync(fields.Name!, fields.Prefix ?? KeySecret.DefaultPrefix)
                ?? throw ApiException.Conflict("workshop_full", $"All {workshop.MaxKeys} keys of {workshop.Slug} are out. Revoke one, or raise max_keys in the workshop file.");
            var key = issued.Key;
            fields.ApplyTo(key, keys, workshop);
            if (key.ExpiresAt is null && workshop.KeysExpireAt <= keys.Now)
            {
                throw ApiException.Invalid("expires_at", $"is needed: {workshop.Slug} has ended, so a key that follows its file would be expired already.");
            }

            if (repeatable is not null)
            {
                issued = issued with { Secret = repeatable.SecretOf(key) };
                (key.SecretHash, key.Display) = (KeySecret.Hash(issued.Secret), KeySecret.Mask(issued.Secret));
                repeatable.Record(keys, key, fields);
            }

            await keys.ReserveAsync(workshop);
            HandoverBook.KeepSecretFor(keys, workshop, RepeatableCreation.Window);
            pace.Count(actor);
            Audit(keys, key, actor, "create key", (fields with { Name = null }).Describe());
            return (issued, false);
        });

    public Task<KeyRow> ChangeAsync(Workshop workshop, string id, KeyFields fields, string actor) => book.ChangeAsync(workshop, async keys =>
    {
        var key = await FindLiveAsync(keys, id);
        fields.ApplyTo(key, keys, workshop);
        await keys.ReserveAsync(workshop);
        if (fields.Describe() is { Length: > 0 } detail)
        {
            Audit(keys, key, actor, "change key", detail);
        }

        return key;
    });

    /// <param name="display">The secret that a page showed, so that a form that is sent twice does not replace the one just copied.</param>
    public Task<IssuedKey> RotateAsync(Workshop workshop, string id, string actor, string? display = null) => book.ChangeAsync(workshop, async keys =>
    {
        var key = await FindLiveAsync(keys, id);
        var issued = display is null || display == key.Display
            ? keys.Rotate(key)
            : throw ApiException.Conflict("already_rotated", "The secret has been replaced since that page was opened. Rotate it again if you need another.");
        await keys.ReserveAsync(workshop);
        Audit(keys, key, actor, "rotate key");
        return issued;
    });

    /// <summary>Doing it twice is no error, so that it can be retried.</summary>
    public Task<KeyRow> RevokeAsync(Workshop workshop, string id, string actor) => book.ChangeAsync(workshop, async keys =>
    {
        var key = await FindAsync(keys, id);
        if (key.RevokedAt is null)
        {
            key.RevokedAt = keys.Now;
            await keys.ReserveAsync(workshop);
            Audit(keys, key, actor, "revoke key");
        }

        return key;
    });

    public Task PauseAsync(Workshop workshop, bool paused, string actor) => book.ChangeAsync(workshop, async keys =>
    {
        var state = await keys.StateAsync();
        if (state.Paused != paused)
        {
            keys.Db.Add(new AuditEntry { At = keys.Now, Workshop = workshop.Slug, Actor = actor, Action = paused ? "pause" : "resume" });
        }

        // The version marks the row as changed, so that a retry is published too.
        (state.Paused, state.Version) = (paused, state.Version + 1);
        return state;
    });

    private static async Task<KeyRow> FindAsync(KeyTransaction keys, string id)
    {
        var key = await keys.FindAsync(id) ?? throw AdminView.NoSuchKey(id);
        if (key.Unpublished)
        {
            // An earlier try may be recorded and not yet in force. Its retry changes nothing, and must still not answer before it is.
            keys.Db.Update(key);
        }

        return key;
    }

    private static async Task<KeyRow> FindLiveAsync(KeyTransaction keys, string id) =>
        await FindAsync(keys, id) is { RevokedAt: null } key ? key : throw ApiException.Conflict("key_revoked", $"{id} is revoked, which is final. Create a new key.");

    private static void Audit(KeyTransaction keys, KeyRow key, string actor, string action, string? detail = null) =>
        keys.Db.Add(new AuditEntry { At = keys.Now, Workshop = key.Workshop, Actor = actor, Action = action, KeyId = key.Id, Detail = detail });
}
