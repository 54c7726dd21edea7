using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Keys;

// Changes to groups, which are copied onto their members' rows.
public sealed partial class KeyTransaction
{
    private HashSet<string>? _groupAccounts;

    private IQueryable<GroupRow> Groups => Db.Set<GroupRow>().Where(group => group.Workshop == Workshop.Slug);

    /// <summary>Null leaves the group. What the key has spent, and what it holds now, stays with the group that it was in.</summary>
    public async Task JoinAsync(KeyRow key, string? name) => Join(key, name is null ? null : await GroupAsync(name));

    /// <summary>Makes the groups that are not there yet.</summary>
    public async Task AddGroupsAsync(IEnumerable<string> names)
    {
        var known = (await Groups.ToListAsync()).Select(group => group.Folded).ToHashSet();
        foreach (var name in names.Where(name => known.Add(GroupRow.Fold(name))))
        {
            await AddGroupAsync(name);
        }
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

    public ValueTask<GroupRow?> FindGroupAsync(string name) =>
        Db.Set<GroupRow>().FindAsync(Workshop.Slug, GroupRow.Fold(name));

    /// <summary>Its members, its limit and what it has spent stay. No other group may have the new name.</summary>
    public async Task RenameGroupAsync(GroupRow group, string name)
    {
        var renamed = new GroupRow
        {
            Workshop = group.Workshop,
            Folded = GroupRow.Fold(name),
            Name = name,
            EarlierName = group.Account == name ? null : group.Account,
            LimitNanos = group.LimitNanos,
            GivenBackNanos = group.GivenBackNanos,
            RestsOnFile = group.RestsOnFile,
            ChangedAt = group.ChangedAt,
        };
        (await MembersAsync(group)).ForEach(member => Join(member, renamed));
        Db.Remove(group);
        Db.Add(renamed);
    }

    /// <summary>Their members are then in no group. What the groups have spent stays in the reports.</summary>
    public async Task DeleteGroupsAsync(List<GroupRow> groups)
    {
        var names = groups.ConvertAll(group => group.Name);
        var members = await Keys.Where(key => EF.Parameter(names).Contains(key.GroupName!)).ToListAsync();
        members.ForEach(member => Join(member, null));
        Db.RemoveRange(groups);
    }

    /// <summary>Raises a group's limit by an estimate, or with a negative amount takes that back. False where nothing moves.</summary>
    internal async Task<bool> GiveBackToGroupAsync(string account, long nanos)
    {
        var group = await GroupOfAccountAsync(account);
        if (group is null || (group.LimitNanos ?? Workshop.GroupBudgetNanos) is not { } limit)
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

    /// <summary>Null for a group that has been deleted.</summary>
    public Task<GroupRow?> GroupOfAccountAsync(string account) =>
        Groups.FirstOrDefaultAsync(group => (group.EarlierName ?? group.Name) == account);

    internal async Task FollowGroupBudgetAsync()
    {
        foreach (var group in await Groups.Where(group => group.RestsOnFile).ToListAsync())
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

    private static void Join(KeyRow key, GroupRow? group)
    {
        key.GroupName = group?.Name;
        key.GroupEarlierName = group?.EarlierName;
        key.GroupLimitNanos = group?.LimitNanos;
    }

    private Task<List<KeyRow>> MembersAsync(GroupRow group) =>
        Keys.Where(key => key.GroupName == group.Name).ToListAsync();

    private async Task SetLimitAsync(GroupRow group, long? nanos)
    {
        group.LimitNanos = nanos;
        foreach (var member in await MembersAsync(group))
        {
            member.GroupLimitNanos = nanos;
            RepeatIfUnpublished(member);
        }
    }

    private async Task<GroupRow> GroupAsync(string name) => await FindGroupAsync(name) ?? await AddGroupAsync(name);

    /// <summary>A group that was renamed or deleted may have spent under this name.</summary>
    private async Task<GroupRow> AddGroupAsync(string name)
    {
        _groupAccounts ??= await Db
            .Database.SqlQuery<string>(
                $"""
                SELECT SUBSTR(key_id, {GroupRow.AccountPrefix.Length + 1}) FROM balances
                WHERE workshop = {Workshop.Slug} AND key_id LIKE {GroupRow.AccountPrefix + "%"}
                UNION SELECT COALESCE(earlier_name, name) FROM key_groups WHERE workshop = {Workshop.Slug}
                """
            )
            .ToHashSetAsync();
        var account = name;
        for (var number = 2; !_groupAccounts.Add(account); number++)
        {
            account = $"{name} ({number})";
        }

        var group = new GroupRow
        {
            Workshop = Workshop.Slug,
            Folded = GroupRow.Fold(name),
            Name = name,
            EarlierName = account == name ? null : account,
        };
        return Db.Add(group).Entity;
    }
}
