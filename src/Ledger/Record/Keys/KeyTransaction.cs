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
public sealed class KeyTransaction
{
    private readonly string _secretKind;
    private int? _liveKeys;

    internal KeyTransaction(LedgerDb db, Workshop workshop, string secretKind, DateTimeOffset now)
    {
        Db = db;
        Workshop = workshop;
        _secretKind = secretKind;
        Now = now;
    }

    public LedgerDb Db { get; }

    /// <summary>With the adjustments as they are recorded.</summary>
    public Workshop Workshop { get; }

    public DateTimeOffset Now { get; }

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

    /// <summary>Null follows the workshop. A period that differs from the one in force starts a new window.</summary>
    public void ChangeReset(KeyRow key, ResetPeriod? reset)
    {
        if ((reset ?? Workshop.BudgetReset) != (key.Reset ?? Workshop.BudgetReset))
        {
            key.WindowFloor = Math.Max(key.WindowFloor, Now.ToUnixTimeMilliseconds()) + 1;
        }

        key.Reset = reset;
    }

    /// <summary>Null leaves the group. What the key has spent, and what it holds now, stays with the group that it was in.</summary>
    public async Task JoinAsync(KeyRow key, string? name)
    {
        var group = name is null ? null : await GroupAsync(name);
        key.GroupName = group?.Name;
        key.GroupLimitNanos = group?.LimitNanos;
    }

    /// <summary>Makes the groups that are not there yet.</summary>
    public async Task AddGroupsAsync(IEnumerable<string> names)
    {
        var known = await Db.Set<GroupRow>()
            .Where(group => group.Workshop == Workshop.Slug)
            .Select(group => group.Folded)
            .ToHashSetAsync();
        Db.AddRange(names.Where(name => known.Add(GroupRow.Fold(name))).Select(NewGroup));
    }

    /// <summary>Null follows the workshop file. A group that is not there yet is made.</summary>
    public async Task<GroupRow> LimitGroupAsync(string name, long? nanos)
    {
        var group = await GroupAsync(name);
        group.GivenBackNanos = 0;
        group.RestsOnFile = false;
        group.ChangedAt = Now;
        await SetLimitAsync(group, nanos);
        return group;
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

    /// <summary>Raises a group's limit by an estimate, or with a negative amount takes that back. False where nothing moves.</summary>
    internal async Task<bool> GiveBackToGroupAsync(string name, long nanos)
    {
        var group = await GroupAsync(name);
        if ((group.LimitNanos ?? Workshop.GroupBudgetNanos) is not { } limit)
        {
            return false;
        }

        var change = Math.Clamp(nanos, -group.GivenBackNanos, Nanos.Max - limit);
        var followsFile = group.RestsOnFile || group.LimitNanos is null;
        group.GivenBackNanos += change;
        group.RestsOnFile = followsFile && group.GivenBackNanos > 0;
        await SetLimitAsync(group, followsFile && !group.RestsOnFile ? null : limit + change);
        return change != 0;
    }

    internal async Task FollowGroupBudgetAsync()
    {
        var resting = Db.Set<GroupRow>().Where(group => group.Workshop == Workshop.Slug && group.RestsOnFile);
        foreach (var group in await resting.ToListAsync())
        {
            if (Workshop.GroupBudgetNanos is { } budget)
            {
                await SetLimitAsync(group, Math.Min(Nanos.Max, budget + group.GivenBackNanos));
            }
            else
            {
                await LimitGroupAsync(group.Name, null);
            }
        }
    }

    private async Task SetLimitAsync(GroupRow group, long? nanos)
    {
        group.LimitNanos = nanos;
        foreach (var member in await Keys.Where(key => key.GroupName == group.Name).ToListAsync())
        {
            member.GroupLimitNanos = nanos;
            RepeatIfUnpublished(member);
        }
    }

    private async Task<GroupRow> GroupAsync(string name) =>
        await Db.Set<GroupRow>().FindAsync(Workshop.Slug, GroupRow.Fold(name)) ?? Db.Add(NewGroup(name)).Entity;

    private GroupRow NewGroup(string name) =>
        new()
        {
            Workshop = Workshop.Slug,
            Folded = GroupRow.Fold(name),
            Name = name,
        };
}
