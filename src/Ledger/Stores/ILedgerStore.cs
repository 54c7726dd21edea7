using Minter.Ledger.Upkeep;

namespace Minter.Ledger;

/// <summary>A ledger, as the host runs it.</summary>
internal interface ILedgerStore : ILedger, IKeyPublisher
{
    IEnumerable<Chore> Chores { get; }

    /// <summary>Migrates, and recovers what an earlier process left.</summary>
    Task StartAsync();

    /// <summary>Records what is still pending. No request is running any more.</summary>
    Task StopAsync();

    /// <summary>
    /// Returns once no row that was in the database at the call can be sent there again, where it would count twice if
    /// it were gone.
    /// </summary>
    Task ForgetRecordedAsync();

    /// <summary>Rids the store's own files of the earlier versions of keys.</summary>
    Task<ScrubResult> ScrubAsync(Patience patience);
}
