namespace Minter.Ledger.Workshops;

/// <summary>Says why a workshop in mint mode has no groups, in the same words for files, pages and the API.</summary>
public static class GroupsInMintMode
{
    public static string Reason(string provider) => $"{provider} has no budget that keys share.";

    public static string Advice(string provider) => $"{Reason(provider)} Use the gateway for groups.";
}
