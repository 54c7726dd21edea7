using Minter.Ledger.Workshops;

namespace Minter.Ledger.ProviderLoad;

/// <summary>One try of a held request at the provider.</summary>
/// <param name="Tokens">An estimate, until it ends.</param>
public sealed record ProviderCall(Workshop Workshop, string HoldId, DateTimeOffset At, long Tokens);

public readonly record struct QueueStanding(long Waiting, TimeSpan LongestWait);

/// <summary>What all nodes send to a workshop's provider, and what waits for it. No money depends on this, so it may be lost.</summary>
public interface IProviderLoad
{
    /// <summary>Calls are counted in whole seconds. Counting 61 covers the provider's minute wherever in a second it starts.</summary>
    const int CountedSeconds = 61;

    /// <summary>How soon to ask again for a place, since the end of a call on another node gives no signal.</summary>
    static readonly TimeSpan PlacePoll = TimeSpan.FromMilliseconds(25);

    /// <summary>Zero if the call is within the workshop's stated limits and has been counted; otherwise the least time to wait.</summary>
    ValueTask<TimeSpan> TryStartAsync(ProviderCall started);

    void Finish(ProviderCall started, long tokens);

    /// <summary>This node's queue. Repeat it every second while anything waits.</summary>
    void Report(Workshop workshop, QueueStanding queue);

    /// <exception cref="LedgerUnavailableException">The store cannot answer.</exception>
    ValueTask<QueueStanding> ReadQueueAsync(Workshop workshop);
}
