namespace Minter.Tests.Support;

/// <summary>Real time, to which a test can add.</summary>
public sealed class TurnedStopwatch : TimeProvider
{
    private long _addedTicks;

    private TimeSpan Added => TimeSpan.FromTicks(Interlocked.Read(ref _addedTicks));

    public override long GetTimestamp() => base.GetTimestamp() + (long)(Added.TotalSeconds * TimestampFrequency);

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Added;

    public void Advance(TimeSpan span) => Interlocked.Add(ref _addedTicks, span.Ticks);
}
