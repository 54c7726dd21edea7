namespace Minter.Gateway.Reading;

/// <summary>
/// A node's memory for large request bodies, taken as their bytes arrive. An eighth of it is only for keys that hold little, so
/// that large uploads cannot shut out ordinary calls. Room for one whole body is kept for one waiting upload at a time, so that
/// uploads that are each half done cannot block each other.
/// </summary>
internal sealed class BodyRoom(int bytes, int largestBody)
{
    private const int Little = 1 << 20;

    private readonly Lock _gate = new();
    private readonly Dictionary<string, long> _byKey = [];
    private TaskCompletionSource? _change;
    private Share? _finisher;
    private long _taken;

    public Share Open(string keyId) => new(this, keyId);

    /// <summary>Counts a body that was too small to be counted, now that it has to wait. False if there is no room.</summary>
    public bool TryCount(RequestBody body, string keyId) =>
        body.Share is not null || (body.Share = Open(keyId)).TryTakeAtOnce(body.Capacity);

    /// <summary>Gives null once the bytes are taken, and otherwise what to wait for before asking again.</summary>
    private Task? TryTake(Share share, string keyId, int more)
    {
        lock (_gate)
        {
            var ofKey = _byKey.GetValueOrDefault(keyId) + more;
            var inAll = _taken + more;
            var forLarge = Math.Max(largestBody, bytes - (bytes / 8));
            var isLittle = ofKey <= Little;
            if (!(isLittle ? inAll <= bytes : ofKey <= largestBody && inAll <= forLarge - largestBody))
            {
                _finisher ??= isLittle ? null : share;
                if (_finisher != share || inAll > forLarge)
                {
                    return (_change ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
                }
            }

            _byKey[keyId] = ofKey;
            _taken = inAll;
            return null;
        }
    }

    private void GiveBack(Share share, string keyId, int taken)
    {
        lock (_gate)
        {
            _taken -= taken;
            _finisher = _finisher == share ? null : _finisher;
            if (taken > 0 && (_byKey[keyId] -= taken) == 0)
            {
                _byKey.Remove(keyId);
            }

            _change?.SetResult();
            _change = null;
        }
    }

    /// <summary>One body's part.</summary>
    public sealed class Share(BodyRoom room, string keyId) : IDisposable
    {
        private int _taken;

        /// <exception cref="TimeoutException">There was no room in time.</exception>
        public async ValueTask GrowToAsync(
            int size,
            TimeSpan patience,
            TimeProvider time,
            CancellationToken cancellation
        )
        {
            var startedAt = time.GetTimestamp();
            while (room.TryTake(this, keyId, size - _taken) is { } change)
            {
                var left = patience - time.GetElapsedTime(startedAt);
                await change.WaitAsync(left > TimeSpan.Zero ? left : throw new TimeoutException(), time, cancellation);
            }

            _taken = size;
        }

        public bool TryTakeAtOnce(int size)
        {
            _taken = room.TryTake(this, keyId, size) is null ? size : 0;
            EndUpload();
            return _taken > 0;
        }

        /// <summary>Lets another upload be the one that is finished.</summary>
        public void EndUpload() => room.GiveBack(this, keyId, 0);

        public void Dispose() => room.GiveBack(this, keyId, Interlocked.Exchange(ref _taken, 0));
    }
}
