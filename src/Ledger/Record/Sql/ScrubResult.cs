namespace Minter.Ledger.Sql;

/// <summary>Whether a store's files were rid of the values that have been deleted or overwritten.</summary>
public enum ScrubResult
{
    Done,

    /// <summary>Not now: a backup is reading, the disk is too full, or the store is away.</summary>
    Postponed,

    /// <summary>The server does not let Minter do it.</summary>
    Refused,
}
