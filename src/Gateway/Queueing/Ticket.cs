using System.Numerics;
using Minter.Gateway.Calls;
using Minter.Ledger.ProviderLoad;

namespace Minter.Gateway.Queueing;

/// <summary>How a key stands among those that take turns.</summary>
internal sealed class KeyTurn
{
    public int Running { get; set; }

    public TimeSpan LastServedAt { get; set; }

    public int RefusalsInARow { get; set; }
}

/// <summary>One request's standing in the queue, over all its tries. Moments are times since the queue was made.</summary>
internal sealed class Ticket(Grant grant, KeyTurn key, Pace pace, TimeSpan cameAt)
{
    public Grant Grant => grant;

    public KeyTurn Key => key;

    public Pace Pace => pace;

    public TimeSpan CameAt => cameAt;

    /// <summary>The file's limit is that of the block's provider, and not of a model's own.</summary>
    public bool IsUnderStatedLimit => grant.Workshop.ProviderLimit.IsStated && grant.Model.Upstream is null;

    public TimeSpan Deadline => cameAt + grant.Workshop.ProviderLimit.Wait;

    /// <summary>Providers count the output limit too.</summary>
    public int SizeClass { get; } = BitOperations.Log2((ulong)(grant.Cost.EstimatedTokens + grant.OutputLimit));

    public long LikelyTokens => grant.Cost.EstimatedTokens + Math.Min(grant.OutputLimit, pace.UsualOutputTokens);

    /// <summary>The key with the fewest calls running goes first, and of those the one that was served longest ago.</summary>
    public (int, TimeSpan, TimeSpan) Order => (key.Running, key.LastServedAt, cameAt);

    /// <summary>Set while it waits. True is its turn, and false the end of its wait.</summary>
    public TaskCompletionSource<bool>? Turn { get; set; }

    public bool WasLookedAt { get; set; }

    public TimeSpan StartedAt { get; set; }

    /// <summary>The present try, where it counts against stated limits.</summary>
    public ProviderCall? Counted { get; set; }

    /// <summary>What to tell a caller whose turn did not come.</summary>
    public TimeSpan RetryAfter { get; set; }
}
