namespace Minter.Gateway.Queueing;

/// <summary>
/// How many calls of one kind the provider takes from this node, learnt from its refusals. A refusal narrows the window to the
/// calls that are still running, and each that ends makes room for one more. After a rest the window widens by one, and then by
/// twice as much each round trip. So a limit on calls at once and a limit on their rate are both found without a stampede.
/// </summary>
/// <remarks>Moments are times since the line was made. The line's lock guards it.</remarks>
internal sealed class Pace
{
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(250);

    /// <summary>By the power of two of a request's tokens: a pause for a large request need not stop smaller ones.</summary>
    private readonly TimeSpan[] _pausedUntil = new TimeSpan[64];

    private int _running;
    private int _window = int.MaxValue;
    private int _lastRefusedAbove = -1;
    private int _step;
    private TimeSpan _widensAt;
    private TimeSpan _rest;
    private TimeSpan _roundTrip;

    /// <summary>A moving average.</summary>
    public long UsualOutputTokens { get; private set; } = 1000;

    /// <summary>When the latest call that the provider took was sent.</summary>
    public TimeSpan TakenAt { get; private set; }

    public TimeSpan PausedUntil(int sizeClass) => _pausedUntil[sizeClass];

    public bool Allows(int sizeClass, TimeSpan now) =>
        now >= _pausedUntil[sizeClass] && (_running < _window || now >= _widensAt);

    public void Start(TimeSpan now)
    {
        if (_running >= _window)
        {
            _window = _running + _step;
            _step = Math.Min(2 * _step, 1 << 16);
            _widensAt = now + _roundTrip;
        }

        _running++;
    }

    public void End(long? outputTokens)
    {
        _running--;
        UsualOutputTokens += (outputTokens - UsualOutputTokens) / 8 ?? 0;
    }

    public void Taken(TimeSpan sentAt) => TakenAt = sentAt > TakenAt ? sentAt : TakenAt;

    /// <summary>Call it after <see cref="End"/>.</summary>
    /// <param name="took">How long the refusal took to come.</param>
    public void Narrow(TimeSpan now, TimeSpan took)
    {
        // A window that is confirmed is tried less often. With nothing running, only a try shows that the provider is back.
        var longestRest = TimeSpan.FromSeconds(_running == 0 ? 1 : 2);
        _rest = _running == _lastRefusedAbove ? Shorter(_rest * 2, longestRest) : ShortestRest;
        _window = _running;
        _lastRefusedAbove = _running;
        _step = 1;
        _roundTrip = Shorter(TimeSpan.FromMilliseconds(20) + (took * 1.5), TimeSpan.FromSeconds(1));

        // Nodes that were refused together do not try again together.
        _widensAt = now + (_rest * (1 + (Random.Shared.NextDouble() / 2)));
    }

    public void Pause(int sizeClass, TimeSpan end)
    {
        foreach (ref var until in _pausedUntil.AsSpan(sizeClass))
        {
            until = until > end ? until : end;
        }
    }

    private static TimeSpan Shorter(TimeSpan one, TimeSpan other) => one < other ? one : other;
}
