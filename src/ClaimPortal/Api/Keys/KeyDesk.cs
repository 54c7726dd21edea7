using Minter.ClaimPortal.Api.Wire;
using Minter.Ledger.Auditing;
using Minter.Ledger.Keys;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Api.Keys;

/// <summary>Makes and changes keys for the admin API and the dashboard alike. Each change is audited in its own transaction.</summary>
internal sealed class KeyDesk(KeyBook book, CreationPace pace)
{
    public Task<(IssuedKey Issued, bool IsRepeat)> CreateAsync(Workshop workshop, KeyFields fields, string actor, RepeatableCreation? repeatable) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (repeatable is not null && await repeatable.FindAsync(keys, workshop.Slug, fields) is { } earlier)
            {
                var secret = repeatable.SecretOf(earlier);
                return KeySecret.Hash(secret) == earlier.SecretHash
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

            pace.Count(actor);
            Audit(keys, key, actor, "create key", (fields with { Name = null }).Describe());
            return (issued, false);
        });

    public Task<KeyRow> ChangeAsync(Workshop workshop, string id, KeyFields fields, string actor) => book.ChangeAsync(workshop, async keys =>
    {
        var key = await FindLiveAsync(keys, id);
        fields.ApplyTo(key, keys, workshop);
        if (fields.Describe() is { Length: > 0 } detail)
        {
            Audit(keys, key, actor, "change key", detail);
        }

        return key;
    });

    public Task<IssuedKey> RotateAsync(Workshop workshop, string id, string actor) => book.ChangeAsync(workshop, async keys =>
    {
        var key = await FindLiveAsync(keys, id);
        Audit(keys, key, actor, "rotate key");
        return keys.Rotate(key);
    });

    /// <summary>Doing it twice is no error, so that it can be retried.</summary>
    public Task<KeyRow> RevokeAsync(Workshop workshop, string id, string actor) => book.ChangeAsync(workshop, async keys =>
    {
        var key = await keys.FindAsync(id) ?? throw AdminView.NoSuchKey(id);
        if (key.RevokedAt is null)
        {
            key.RevokedAt = keys.Now;
            Audit(keys, key, actor, "revoke key");
        }
        else if (key.Unpublished)
        {
            // The first try was recorded and did not reach the store, and this one must not answer before it has.
            keys.Db.Update(key);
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

    private static async Task<KeyRow> FindLiveAsync(KeyTransaction keys, string id)
    {
        var key = await keys.FindAsync(id) ?? throw AdminView.NoSuchKey(id);
        if (key.Unpublished)
        {
            keys.Db.Update(key);
        }

        return key.RevokedAt is null ? key : throw ApiException.Conflict("key_revoked", $"{id} is revoked, which is final. Create a new key.");
    }

    private static void Audit(KeyTransaction keys, KeyRow key, string actor, string action, string? detail = null) =>
        keys.Db.Add(new AuditEntry { At = keys.Now, Workshop = key.Workshop, Actor = actor, Action = action, KeyId = key.Id, Detail = detail });
}
