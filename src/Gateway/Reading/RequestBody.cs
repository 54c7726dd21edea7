using System.Buffers;
using System.Numerics;

namespace Minter.Gateway.Reading;

/// <summary>
/// A request's bytes in one buffer, which is edited in place. It is kept until the answer starts, so that the request can be sent
/// again, and no longer, so that a long reply does not keep a large request in memory.
/// </summary>
internal sealed class RequestBody : IDisposable
{
    private readonly Lock _gate = new();
    private byte[] _buffer = [];
    private int _users = 1;
    private int _isDisposed;

    public Span<byte> Bytes => _buffer.AsSpan(0, Length);

    public int Length { get; private set; }

    public int Capacity => _buffer.Length;

    /// <summary>What it has of the node's memory for large bodies.</summary>
    public BodyRoom.Share? Share { get; set; }

    /// <summary>The memory that a buffer for this many bytes takes.</summary>
    public static int SizeFor(int bytes) => (int)BitOperations.RoundUpToPowerOf2((uint)bytes);

    public void GrowTo(int size)
    {
        var larger = ArrayPool<byte>.Shared.Rent(size);
        Bytes.CopyTo(larger);
        Replace(larger);
    }

    public void Append(in ReadOnlySequence<byte> bytes)
    {
        bytes.CopyTo(_buffer.AsSpan(Length));
        Length += (int)bytes.Length;
    }

    /// <summary>A reply can start while the request is still being sent, so the buffer stays until this ends too.</summary>
    public async ValueTask WriteToAsync(Stream target, int length, CancellationToken cancellation)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_users == 0, this);
            _users++;
        }

        try
        {
            await target.WriteAsync(_buffer.AsMemory(0, length), cancellation);
        }
        finally
        {
            Leave();
        }
    }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _isDisposed, 1) == 0)
        {
            Leave();
        }
    }

    private void Leave()
    {
        lock (_gate)
        {
            if (--_users == 0)
            {
                Replace([]);
                Share?.Dispose();
            }
        }
    }

    private void Replace(byte[] buffer)
    {
        if (_buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
        }

        _buffer = buffer;
    }
}
