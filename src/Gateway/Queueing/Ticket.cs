using System.Numerics;
using Minter.Gateway.Calls;
using Minter.Ledger.ProviderLoad;

namespace Minter.Gateway.Queueing;

/// <summary>What decides which key is served next.</summary>
internal sealed class QueuedKey
{
    public int Running { get; set; }

    public TimeSpan LastServedAt { get; set; }

    public int RefusalsInARow { get; set; }
}

/// <summary>One request's standing in the queue, over all its tries. Moments are times since the queue was made.</summary>
internal sealed class Ticket(Grant grant, WorkshopQueue queue, QueuedKey key, Pace pace, TimeSpan cameAt)
{
    public Grant Grant => grant;

    public WorkshopQueue Queue => queue;

    public QueuedKey Key => key;

    public Pace Pace => pace;

    public TimeSpan CameAt => cameAt;

    /// <summary>The file's limit is that of the block's provider, and not of a model's own.</summary>
    public bool IsUnderStatedLimit => grant.Workshop.ProviderLimit.IsStated && grant.Model.Upstream is null;

    public TimeSpan Deadline => cameAt + grant.Workshop.ProviderLimit.Wait;

    public int SizeClass { get; } = BitOperations.Log2((ulong)grant.CountedTokens);

    public long LikelyTokens => grant.Cost.EstimatedTokens + Math.Min(grant.OutputLimit, pace.UsualOutputTokens);

    /// <summary>The key with the fewest calls running goes first, and of those the one that was served longest ago.</summary>
    public (int, TimeSpan, TimeSpan) Order => (key.Running, key.LastServedAt, cameAt);

    /// <summary>Set while it waits. True lets it be sent, and false ends its wait.</summary>
    public TaskCompletionSource<bool>? Answer { get; set; }

    public bool WasLookedAt { get; set; }

    public TimeSpan StartedAt { get; set; }

    /// <summary>The present try, where it counts against stated limits.</summary>
    public ProviderCall? Counted { get; set; }

    /// <summary>What to tell a caller whose wait ran out.</summary>
    public TimeSpan RetryAfter { get; set; }

    /// <summary>Ends a try. True if the request is to wait and be sent again.</summary>
    /// <param name="pause">What the provider has asked for, which may be zero. Null unless it was too busy for the request.</param>
    public bool End(TimeSpan? pause)
    {
        // A much longer pause means a spent quota. It is not waited out, so that each caller sees the provider's own message.
        var wait = grant.Workshop.ProviderLimit.Wait;
        var isHeeded = wait > TimeSpan.Zero && pause <= wait + TimeSpan.FromMinutes(1);
        queue.End(this, isHeeded ? pause : null);
        return isHeeded && queue.Now + pause < Deadline;
    }
}
