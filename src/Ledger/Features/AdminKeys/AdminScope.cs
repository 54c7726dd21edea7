namespace Minter.Ledger.AdminKeys;

/// <summary>What an admin key may do. Stored by number.</summary>
[Flags]
public enum AdminScope
{
    None = 0,

    /// <summary>Read keys, workshops, rosters with their addresses, usage and metrics.</summary>
    Read = 1,

    /// <summary>Create keys, and nothing else.</summary>
    Mint = 2,

    /// <summary>Both of the others, and change keys, rosters, groups and workshops, the cap included.</summary>
    Manage = Read | Mint | 4,
}

public static class AdminScopes
{
    private static readonly AdminScope[] Named = [AdminScope.Read, AdminScope.Mint, AdminScope.Manage];

    /// <summary>As the API spells them. <c>manage</c> stands alone, since it includes the others.</summary>
    public static IReadOnlyList<string> Names(this AdminScope scopes) =>
        [
            .. Named
                .Where(one => scopes == AdminScope.Manage ? one == scopes : scopes.HasFlag(one))
                .Select(one => one.ToString().ToLowerInvariant()),
        ];

    public static AdminScope Parse(string? name) => Array.Find(Named, one => one.Names()[0] == name);
}
