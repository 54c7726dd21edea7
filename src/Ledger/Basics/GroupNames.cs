namespace Minter.Ledger;

/// <summary>What rosters and the record agree on about a group's name.</summary>
internal static class GroupNames
{
    public const int MaxLength = 100;

    /// <summary>Names that differ only in case are one group.</summary>
    public static string Fold(string name) => name.ToLowerInvariant();
}
