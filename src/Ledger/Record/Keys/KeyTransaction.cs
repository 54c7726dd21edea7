using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Auditing;

namespace Minter.Ledger.Keys;

/// <summary>A key, with the secret that the ledger does not keep.</summary>
public sealed record IssuedKey(KeyRow Key, string Secret)
{
    // The generated text would carry the secret into a log.
    public override string ToString() => Key.Id;
}

/// <summary>
/// Sole access, across all nodes, to one workshop's keys. Changes to tracked rows, and whatever else is added to
/// <see cref="Db"/>, are committed together.
/// </summary>
public sealed partial class KeyTransaction
{
    private readonly string _secretKind;
    private int? _liveKeys;

    internal KeyTransaction(
        LedgerDb db,
        Workshop workshop,
        RefillSchedule? known,
        string secretKind,
        DateTimeOffset now
    )
    {
        Db = db;
        Workshop = workshop;
        _secretKind = secretKind;
        Now = now;
        Refills = known?.Then(workshop.FiledRefills, now) ?? workshop.FiledRefills;
    }

    public LedgerDb Db { get; }

    /// <summary>With the adjustments as they are recorded.</summary>
    public Workshop Workshop { get; }

    public DateTimeOffset Now { get; }

    /// <summary>The schedule that is in force, or is about to be.</summary>
    internal RefillSchedule Refills { get; }

    /// <summary>When a provider's secret for a key that is made here is forgotten. Null keeps it.</summary>
    internal DateTimeOffset? ForgetSecretsAt { get; set; }

    /// <summary>This workshop's keys, tracked.</summary>
    public IQueryable<KeyRow> Keys => Db.Set<KeyRow>().Where(key => key.Workshop == Workshop.Slug);

    public Task<KeyRow?> FindAsync(string id) => Keys.FirstOrDefaultAsync(key => key.Id == id);

    /// <summary>
    /// Adds a key that follows the workshop file in everything; set what should differ on its row.
    /// Null when all places are taken. A revoked key gives its place back.
    /// </summary>
    public async Task<IssuedKey?> TryIssueAsync(string name, string prefix = KeySecret.DefaultPrefix)
    {
        if (Workshop.MaxKeys is { } places)
        {
            _liveKeys ??= await Keys.CountAsync(key => key.RevokedAt == null);
            if (_liveKeys >= places)
            {
                return null;
            }

            _liveKeys++;
        }

        var secret = KeySecret.Create(prefix, _secretKind);
        var key = new KeyRow
        {
            Id = SortableId.Next("key_", Now),
            Workshop = Workshop.Slug,
            Name = name,
            Prefix = prefix,
            SecretHash = KeySecret.Hash(secret),
            Display = KeySecret.Mask(secret),
            FollowsBudget = true,
            CreatedAt = Now,
        };
        Db.Add(key);
        return new(key, secret);
    }

    /// <summary>A new secret for the same balance.</summary>
    public IssuedKey Rotate(KeyRow key)
    {
        var secret = KeySecret.Create(key.Prefix, _secretKind);
        key.ReplaceSecret(secret);
        return new(key, secret);
    }

    /// <summary>
    /// Has the key published again if an earlier change is recorded but may not be in force. A retry of that change alters no
    /// row, and would otherwise report success too early.
    /// </summary>
    public void RepeatIfUnpublished(KeyRow key)
    {
        if (key.Unpublished)
        {
            Db.Update(key);
        }
    }

    /// <summary>Null follows the workshop. A period that differs from the one in force starts a new window, which is a refill.</summary>
    public void ChangeReset(KeyRow key, ResetPeriod? reset)
    {
        if ((reset ?? Workshop.BudgetReset) != (key.Reset ?? Workshop.BudgetReset))
        {
            key.WindowFloor = Math.Max(key.WindowFloor, Now.ToUnixTimeMilliseconds()) + 1;
            key.EndTopUp();
        }
        else if (Refills.Start(key.Reset, Now) is var refilledAt && refilledAt > Refills.Start(reset, Now))
        {
            // The workshop once had another period, and the refill that it gave the key must stand.
            key.WindowFloor = Math.Max(key.WindowFloor, refilledAt);
            key.EndTopUp(key.HasTopUpEnded(refilledAt) ? key.TopUpNanos : 0);
        }

        key.Reset = reset;
    }

    /// <summary>Adds to the audit log, in the same commit.</summary>
    public void Audit(string actor, string action, string? keyId = null, string? detail = null) =>
        Db.Add(
            new AuditEntry
            {
                At = Now,
                Workshop = Workshop.Slug,
                Actor = actor,
                Action = action,
                KeyId = keyId,
                Detail = detail,
            }
        );

    /// <summary>The workshop's own state, tracked.</summary>
    public async Task<WorkshopState> StateAsync() =>
        await Db.Set<WorkshopState>().FindAsync(Workshop.Slug)
        ?? Db.Add(new WorkshopState { Slug = Workshop.Slug }).Entity;

    internal void DateLimitsJustSet()
    {
        var earlierKeys = Db.ChangeTracker.Entries<KeyRow>().Where(entry => entry.State != EntityState.Added);
        foreach (var entry in earlierKeys.Where(entry => entry.Entity.IsLimitJustSet))
        {
            entry.Entity.LimitSetAt = Now;
        }
    }
}
