using Minter.Ledger.Holds;

namespace Minter.Ledger;

/// <summary>
/// The store that decides on requests. It never guesses: where it cannot answer, a member throws
/// <see cref="LedgerUnavailableException"/>.
/// </summary>
public interface ILedger
{
    /// <summary>Whether calls can be served.</summary>
    bool IsReady { get; }

    /// <summary>What the organizer should know about the store, a line each.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>Whose secret this is or was. It says nothing of the key's state.</summary>
    ValueTask<KeyIdentity?> IdentifyAsync(string secretHash);

    /// <summary>
    /// One atomic step: key state, expiry, allowlist, all caps and rate limits. A granted hold survives a killed
    /// process.
    /// </summary>
    ValueTask<HoldDecision> TryHoldAsync(HoldRequest request);

    /// <summary>
    /// Charges a hold once, however often it is called. It never throws: what cannot be stored now is retried.
    /// Gives what the key has left (the workshop, for a key without a limit; its group, if that is less), where known.
    /// </summary>
    ValueTask<long?> SettleAsync(Hold hold, Charge charge);

    /// <summary>One key, without asking the database.</summary>
    ValueTask<KeyStatus?> ReadKeyAsync(Workshop workshop, string keyId);

    /// <summary>The present standing of recorded keys of one workshop, in the order given.</summary>
    ValueTask<IReadOnlyList<KeyStatus>> ReadKeysAsync(Workshop workshop, IReadOnlyList<KeyRow> keys);

    /// <summary>The same for recorded groups.</summary>
    ValueTask<IReadOnlyList<GroupStatus>> ReadGroupsAsync(Workshop workshop, IReadOnlyList<GroupRow> groups);

    ValueTask<WorkshopStatus> ReadWorkshopAsync(Workshop workshop);

    /// <summary>Returns once all that was settled before the call is in the usage tables.</summary>
    Task FlushAsync();
}
