namespace Minter.Tests.Support;

/// <summary>A date that stands still until a test moves it. Timers stay real, so background work goes on.</summary>
public sealed class TestClock(DateTimeOffset start) : TimeProvider
{
    /// <summary>A Wednesday.</summary>
    public static readonly DateTimeOffset DefaultStart = new(2027, 4, 14, 10, 0, 0, TimeSpan.Zero);

    private long _ticks = start.UtcTicks;

    public TestClock()
        : this(DefaultStart) { }

    public override DateTimeOffset GetUtcNow() => new(Interlocked.Read(ref _ticks), TimeSpan.Zero);

    public void Set(DateTimeOffset moment) => Interlocked.Exchange(ref _ticks, moment.UtcTicks);

    public void Advance(TimeSpan span) => Interlocked.Add(ref _ticks, span.Ticks);
}
