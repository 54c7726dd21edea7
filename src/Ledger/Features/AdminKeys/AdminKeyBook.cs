using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Auditing;

namespace Minter.Ledger.AdminKeys;

/// <summary>Makes, finds and revokes admin keys. Nothing is cached, so a revocation holds at once on every node.</summary>
public sealed class AdminKeyBook(Database database, TimeProvider time)
{
    public const string SecretStart = $"{KeySecret.DefaultPrefix}_{Kind}_";

    private const string Kind = "admin";
    private const string Scope = "admin-keys";

    /// <summary>Gives the secret, which is not kept.</summary>
    public async Task<string> CreateAsync(
        string name,
        AdminScope scopes,
        string? workshop,
        DateTimeOffset? expiresAt,
        string actor
    )
    {
        var secret = KeySecret.Create(KeySecret.DefaultPrefix, Kind);
        await CreateOnceAsync(secret, name, scopes, workshop, expiresAt, actor);
        return secret;
    }

    /// <summary>Gives the key with this secret, and makes it unless it is there.</summary>
    public Task<AdminKeyRow> CreateOnceAsync(
        string secret,
        string name,
        AdminScope scopes,
        string? workshop,
        DateTimeOffset? expiresAt,
        string actor
    )
    {
        var now = time.GetUtcNow();
        var key = new AdminKeyRow
        {
            Id = SortableId.Next("adm_", now),
            Name = name,
            SecretHash = KeySecret.Hash(secret),
            Display = KeySecret.Mask(secret),
            Scopes = scopes,
            Workshop = workshop,
            ExpiresAt = expiresAt,
            CreatedAt = now,
        };
        return database.WriteAsync(Scope, async db =>
        {
            if (await db.Set<AdminKeyRow>().FirstOrDefaultAsync(row => row.SecretHash == key.SecretHash) is { } earlier)
            {
                return earlier;
            }

            db.AddRange(key, Entry(key, actor, "create admin key"));
            return key;
        });
    }

    public Task<AdminKeyRow?> IdentifyAsync(string secretHash) =>
        database.ReadAsync(db => db.Set<AdminKeyRow>().FirstOrDefaultAsync(key => key.SecretHash == secretHash));

    /// <summary>Newest first.</summary>
    public Task<List<AdminKeyRow>> ListAsync() =>
        database.ReadAsync(db => db.Set<AdminKeyRow>().OrderByDescending(key => key.Id).ToListAsync());

    /// <summary>Null for an unknown id. The keys that it made go on working.</summary>
    public Task<AdminKeyRow?> RevokeAsync(string id, string actor) => database.WriteAsync(Scope, async db =>
        {
            var key = await db.Set<AdminKeyRow>().FindAsync(id);
            if (key is { RevokedAt: null })
            {
                key.RevokedAt = time.GetUtcNow();
                db.Add(Entry(key, actor, "revoke admin key"));
            }

            return key;
        });

    /// <summary>Writes at most once a minute. A database that can only be read does not turn the caller away.</summary>
    public async Task NoteUseAsync(AdminKeyRow used)
    {
        var now = time.GetUtcNow();
        if (now - used.LastUsedAt < TimeSpan.FromMinutes(1))
        {
            return;
        }

        try
        {
            await database.WriteAsync(Scope, db =>
                db.Set<AdminKeyRow>()
                    .Where(key => key.Id == used.Id && key.LastUsedAt == used.LastUsedAt)
                    .ExecuteUpdateAsync(set => set.SetProperty(key => key.LastUsedAt, now))
            );
        }
        catch (LedgerUnavailableException)
        {
            // The time is written at the next use instead.
        }
    }

    private AuditEntry Entry(AdminKeyRow key, string actor, string action) =>
        new()
        {
            At = time.GetUtcNow(),
            Workshop = key.Workshop,
            Actor = actor,
            Action = action,
            Detail = $"{key.Name} ({key.Display}): {string.Join(", ", key.Scopes.Names())}",
        };
}
