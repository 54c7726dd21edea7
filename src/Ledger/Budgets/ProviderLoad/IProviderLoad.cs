namespace Minter.Ledger.ProviderLoad;

/// <summary>One try of a request at the provider.</summary>
/// <param name="HoldId">Of the hold that it asks for as soon as it has been counted.</param>
/// <param name="Tokens">An estimate, until it ends.</param>
public sealed record ProviderCall(Workshop Workshop, string HoldId, DateTimeOffset At, long Tokens)
{
    /// <summary>With a key, the call must leave other keys a part of what this key has sent in the minute.</summary>
    public string? KeyId { get; init; }

    /// <summary>The part of <see cref="Tokens"/> that must fit into the minute, unless the key has sent nothing in it.</summary>
    public long InputTokens { get; init; }

    /// <summary>How many places it must leave free.</summary>
    public long SparePlaces { get; init; }
}

/// <param name="Waiting">How many calls wait for the provider.</param>
public readonly record struct QueueStanding(long Waiting, TimeSpan LongestWait)
{
    /// <summary>All waiting calls by their key's id, whatever they wait for. Null where there are none.</summary>
    public IReadOnlyDictionary<string, KeyWaiting>? ByKey { get; init; }
}

/// <param name="Reason">That of the call which has waited longest.</param>
public readonly record struct KeyWaiting(long Calls, WaitReason Reason);

/// <summary>What a call waits for. Nodes tell each other by number.</summary>
public enum WaitReason
{
    Provider = 0,

    /// <summary>The key has as many calls running as it may.</summary>
    OwnCalls = 1,

    /// <summary>The key has sent as many calls this minute as the default allows.</summary>
    NextMinute = 2,
    KeyMoney = 3,
    GroupMoney = 4,
    WorkshopMoney = 5,
    Memory = 6,
}

/// <summary>What all nodes send to a workshop's provider, and what waits for it. No money depends on this, so it may be lost.</summary>
public interface IProviderLoad
{
    /// <summary>Calls are counted in whole seconds. Counting 61 covers the provider's minute wherever in a second it starts.</summary>
    const int CountedSeconds = 61;

    /// <summary>A key leaves others one part in this many of what it uses itself. So alone it gets four fifths of a limit.</summary>
    const int UsedPerSpare = 4;

    /// <summary>How soon to ask again for a place, since the end of a call on another node gives no signal.</summary>
    static readonly TimeSpan PlacePoll = TimeSpan.FromMilliseconds(25);

    /// <summary>Zero if the call is within the workshop's stated limits and has been counted; otherwise the least time to wait.</summary>
    ValueTask<TimeSpan> TryStartAsync(ProviderCall started);

    void Finish(ProviderCall started, long tokens);

    /// <summary>For a call that was counted and then not sent.</summary>
    void TakeBack(ProviderCall started) => Finish(started, tokens: 0);

    /// <summary>This node's queue. Repeat it every second while anything waits.</summary>
    void Report(Workshop workshop, QueueStanding queue);

    /// <exception cref="LedgerUnavailableException">The store cannot answer.</exception>
    ValueTask<QueueStanding> ReadQueueAsync(Workshop workshop);

    /// <summary>This node's silent calls of one workshop. Repeat it every second while there are any.</summary>
    void ReportSilent(string slug, IReadOnlyList<SilentCall> calls) { }

    /// <summary>Those of all nodes. None where the store cannot answer.</summary>
    ValueTask<IReadOnlyList<SilentCall>> ReadSilentAsync(string slug) => new([]);
}
