namespace Minter.Ledger.Sql;

/// <summary>What a connection is wanted for, which decides where it waits.</summary>
internal enum ConnectionUse
{
    /// <summary>What pages and the API read.</summary>
    Read,

    /// <summary>Also upkeep and the reads that calls wait for, which must not stand behind a crowd of pages.</summary>
    Write,

    /// <summary>Only holds a lock, while the work under it uses other connections.</summary>
    Lock,
}
