using System.Collections.Concurrent;

namespace Minter.Tests.Support;

/// <summary>Its timers run out only when the test says so.</summary>
public sealed class HeldTimers : TimeProvider
{
    private readonly ConcurrentQueue<Action> _due = [];

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        _due.Enqueue(() => callback(state));
        return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, period);
    }

    /// <summary>Ends the timers that are set now, or the first few of them, and none that those set in turn.</summary>
    public void Fire(int? count = null)
    {
        for (var left = count ?? _due.Count; left > 0 && _due.TryDequeue(out var end); left--)
        {
            end();
        }
    }
}
