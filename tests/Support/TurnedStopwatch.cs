namespace Minter.Tests.Support;

/// <summary>Real time, to which a test can add.</summary>
public sealed class TurnedStopwatch : TimeProvider
{
    private long _addedTicks;

    /// <summary>Whether timestamps move only by what is added.</summary>
    public bool IsStanding { get; init; }

    private TimeSpan Added => TimeSpan.FromTicks(Interlocked.Read(ref _addedTicks));

    public override long GetTimestamp() =>
        (IsStanding ? 0 : base.GetTimestamp()) + (long)(Added.TotalSeconds * TimestampFrequency);

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Added;

    public void Advance(TimeSpan span) => Interlocked.Add(ref _addedTicks, span.Ticks);
}
