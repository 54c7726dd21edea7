namespace Minter.Ledger.Reports;

/// <summary>Usage is kept under a group's account, and people know the group by its present name.</summary>
public sealed class GroupLabels
{
    private const string Deleted = " (deleted)";

    private readonly Dictionary<string, string> _names;

    private GroupLabels(Dictionary<string, string> names) => _names = names;

    /// <summary>Of the groups that there are now.</summary>
    public IEnumerable<string> Names => _names.Values.Order(StringComparer.OrdinalIgnoreCase);

    public static async Task<GroupLabels> ReadAsync(Database database, string slug)
    {
        var groups = await database.QueryAsync(
            ConnectionUse.Read,
            "SELECT COALESCE(earlier_name, name), name FROM key_groups WHERE workshop = @slug",
            row => (row.GetString(0), row.GetString(1)),
            ("slug", slug)
        );
        return new(groups.ToDictionary());
    }

    public string NameOf(string account) => _names.GetValueOrDefault(account) ?? account + Deleted;

    /// <summary>For a name that is no group's, an account that has no usage.</summary>
    internal string AccountOf(string name) =>
        _names.FirstOrDefault(group => GroupNames.Fold(group.Value) == GroupNames.Fold(name)).Key
        ?? (name.EndsWith(Deleted, StringComparison.Ordinal) ? name[..^Deleted.Length] : name + Deleted);
}
