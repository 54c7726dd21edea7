namespace Minter.Gateway.Reading;

/// <summary>
/// A node's memory for request bodies. A key claims a body's whole length against its own limit, which is one largest body. The
/// node's memory is taken only as bytes arrive, so that stalled uploads take little. What comes free goes to the key that has least.
/// </summary>
/// <remarks>
/// An eighth is only for keys that hold little, so that large uploads cannot shut out ordinary calls. Uploads that are each half done
/// must not block each other, so room for one largest body is not given out in steps. There, a body of known length takes all of its
/// memory at once, and those of unknown length grow one at a time.
/// </remarks>
internal sealed class BodyRoom(int bytes, int largestBody)
{
    private const int Little = 1 << 20;

    private readonly int _forLarge = Math.Max(largestBody, bytes - (bytes / 8));
    private readonly Lock _lock = new();
    private readonly Dictionary<string, Holder> _holders = [];
    private readonly HashSet<Holder> _waiting = [];
    private Share? _finisher;
    private long _taken;

    /// <param name="length">What the whole body will take. Null for one that has not declared its length.</param>
    public Share Open(string keyId, int? length)
    {
        lock (_lock)
        {
            var holder = _holders.GetValueOrDefault(keyId) ?? (_holders[keyId] = new(keyId));
            holder.Shares++;
            return new(this, holder, length);
        }
    }

    private Task Grow(Share share, int size)
    {
        lock (_lock)
        {
            share.Wanted = size;
            if (size <= share.Taken || (_waiting.Count == 0 && KeyHasRoom(share) && TryTake(share)))
            {
                return Task.CompletedTask;
            }

            // An upload that has begun goes first, since its key's other uploads may be waiting for it to end.
            var waiting = share.Holder.Waiting;
            share.Place = share.Taken > 0 ? waiting.AddFirst(share) : waiting.AddLast(share);
            share.Grown = new(TaskCreationOptions.RunContinuationsAsynchronously);
            _waiting.Add(share.Holder);
            HandOut();
            return share.Grown.Task;
        }
    }

    private void EndUpload(Share share, bool givesBack)
    {
        lock (_lock)
        {
            var holder = share.Holder;
            StopWaiting(share);
            _finisher = _finisher == share ? null : _finisher;
            holder.OpenEnded = holder.OpenEnded == share ? null : holder.OpenEnded;
            if (givesBack)
            {
                _taken -= share.Taken;
                holder.Claimed -= share.Claimed;
                holder.Wholes -= share.Taken == share.Length ? 1 : 0;
                if (--holder.Shares == 0)
                {
                    _holders.Remove(holder.KeyId);
                }
            }

            HandOut();
        }
    }

    private void HandOut()
    {
        while (_waiting.Count > 0 && NextTaken() is { } share)
        {
            StopWaiting(share);
            share.Grown!.SetResult();
        }
    }

    private Share? NextTaken()
    {
        if (_finisher is { Place: not null } finisher && KeyHasRoom(finisher) && TryTake(finisher))
        {
            return finisher;
        }

        // Once the node is too full for one large body, no large body of a key that has more may begin before it.
        var isFull = false;
        foreach (var share in _waiting.OrderBy(holder => holder.Claimed).SelectMany(holder => holder.Next))
        {
            if (KeyHasRoom(share) && (!isFull || share.IsLittle || share.Taken > 0))
            {
                if (TryTake(share))
                {
                    return share;
                }

                isFull |= share.Length is not null || share == _finisher;
            }
        }

        return null;
    }

    /// <summary>A key has one upload of unknown length at a time, since two could each wait for the other's bytes.</summary>
    private bool KeyHasRoom(Share share) =>
        share.ClaimOfKey <= largestBody && (share.Length is not null || (share.Holder.OpenEnded ?? share) == share);

    private bool TryTake(Share share)
    {
        var others = _taken - share.Taken;
        var size = share.Wanted;
        if (others + size > _forLarge - largestBody)
        {
            size = share.Length ?? size;
            var mayGrow = share.Length is not null || (_finisher ??= share) == share;
            if (!mayGrow || others + size > MostInAllFor(share))
            {
                return false;
            }
        }

        // An upload that has all the memory that it can get needs none kept for it, however slowly it goes on.
        _finisher = _finisher == share && size == largestBody ? null : _finisher;
        _taken = others + size;
        share.Holder.Wholes += size == share.Length ? 1 : 0;
        share.Taken = size;
        share.Holder.Claimed = share.ClaimOfKey;
        share.Claimed = share.Length ?? share.Wanted;
        share.Holder.OpenEnded = share.Length is null ? share : share.Holder.OpenEnded;
        return true;
    }

    /// <summary>A key that has a whole body here leaves a quarter of the memory for other keys' first.</summary>
    private int MostInAllFor(Share share) =>
        share.IsLittle ? bytes
        : share.Holder.Wholes > 0 ? Math.Max(largestBody, _forLarge - (bytes / 4))
        : _forLarge;

    private void StopWaiting(Share share)
    {
        if (share.Place is { } place)
        {
            share.Place = null;
            share.Holder.Waiting.Remove(place);
            if (share.Holder.Waiting.Count == 0)
            {
                _waiting.Remove(share.Holder);
            }
        }
    }

    /// <summary>One key's bodies.</summary>
    public sealed class Holder(string keyId)
    {
        public string KeyId => keyId;

        public int Shares { get; set; }

        public long Claimed { get; set; }

        /// <summary>Those that have all their memory, and so will end without waiting for more.</summary>
        public int Wholes { get; set; }

        public LinkedList<Share> Waiting { get; } = [];

        /// <summary>All that have begun, since one may be waiting for another to end; or else the first.</summary>
        public IEnumerable<Share> Next => Waiting.TakeWhile((share, index) => index == 0 || share.Taken > 0);

        public Share? OpenEnded { get; set; }
    }

    /// <summary>One body's part. Only the room sets its properties, under its lock.</summary>
    public sealed class Share(BodyRoom room, Holder holder, int? length) : IDisposable
    {
        public Holder Holder => holder;

        public int? Length => length;

        public int Wanted { get; set; }

        public int Taken { get; set; }

        public int Claimed { get; set; }

        /// <summary>Set while it waits.</summary>
        public LinkedListNode<Share>? Place { get; set; }

        public TaskCompletionSource? Grown { get; set; }

        /// <summary>What its key will have claimed once it has grown.</summary>
        public long ClaimOfKey => holder.Claimed - Claimed + (length ?? Wanted);

        /// <summary>Its length must be known, so that it never waits while it holds a part of the last eighth.</summary>
        public bool IsLittle => length is not null && ClaimOfKey <= Little;

        /// <summary>Completes once the bytes are taken.</summary>
        public Task GrowToAsync(int size) => room.Grow(this, size);

        /// <summary>Lets another upload be the one that is finished.</summary>
        public void EndUpload() => room.EndUpload(this, givesBack: false);

        public void Dispose() => room.EndUpload(this, givesBack: true);
    }
}
