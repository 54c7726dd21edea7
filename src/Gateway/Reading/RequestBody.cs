using System.Buffers;
using System.Numerics;

namespace Minter.Gateway.Reading;

/// <summary>
/// A request's bytes in one buffer, which is edited in place. It is kept until the answer starts, so that the request can be sent
/// again, and no longer, so that a long reply does not keep a large request in memory.
/// </summary>
internal sealed class RequestBody : IDisposable
{
    /// <summary>An agent's usual turn fits.</summary>
    private const int MostPooledBytes = 256 << 10;

    private readonly Lock _gate = new();
    private Memory<byte> _buffer;
    private byte[]? _pooled;
    private NativeBytes? _native;
    private int _users = 1;
    private int _isDisposed;

    public Span<byte> Bytes => _buffer.Span[..Length];

    public int Length { get; private set; }

    public bool IsKept => Volatile.Read(ref _isDisposed) == 0;

    public int Capacity => _buffer.Length;

    /// <summary>What it has of the node's memory for large bodies.</summary>
    public BodyRoom.Share? Share { get; set; }

    /// <summary>The memory that a buffer for this many bytes takes.</summary>
    public static int SizeFor(int bytes) =>
        bytes <= MostPooledBytes ? (int)BitOperations.RoundUpToPowerOf2((uint)bytes) : bytes;

    public void GrowTo(int size)
    {
        var earlier = _pooled;
        if (size <= MostPooledBytes)
        {
            _buffer = _pooled = ArrayPool<byte>.Shared.Rent(size);
        }
        else
        {
            (_native ??= new()).GrowTo(size);
            _buffer = _native.Memory;
            _pooled = null;
        }

        if (earlier is not null)
        {
            earlier.AsSpan(0, Length).CopyTo(_buffer.Span);
            ArrayPool<byte>.Shared.Return(earlier);
        }
    }

    public void Append(in ReadOnlySequence<byte> bytes)
    {
        bytes.CopyTo(_buffer.Span[Length..]);
        Length += (int)bytes.Length;
    }

    /// <summary>A reply can start while the request is still being sent, so the buffer stays until this ends too.</summary>
    public async ValueTask WriteToAsync(Stream target, Range part, CancellationToken cancellation)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_users == 0, this);
            _users++;
        }

        try
        {
            await target.WriteAsync(_buffer[part], cancellation);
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
                _buffer = default;
                if (_pooled is not null)
                {
                    ArrayPool<byte>.Shared.Return(_pooled);
                }

                ((IDisposable?)_native)?.Dispose();
                Share?.Dispose();
            }
        }
    }
}
