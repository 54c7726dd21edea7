using System.Buffers;

namespace Minter.Gateway.Reading;

/// <summary>
/// A request's bytes in one pooled buffer, edited in place and then read once by the forwarder. The buffer goes back
/// as soon as it has been sent, so a long reply does not keep a large request in memory.
/// </summary>
internal sealed class RequestBody : Stream
{
    /// <summary>Room for the fields that the gateway adds.</summary>
    private const int Spare = 512;

    private readonly Lock _gate = new();
    private byte[] _buffer = [];
    private int _length;
    private int _sent;

    public Span<byte> Bytes => _buffer.AsSpan(0, _length);

    /// <summary>The share of the node's memory for bodies that this one holds.</summary>
    public IDisposable? Allowance { get; set; }

    /// <summary>Until the last byte has been taken for sending, the provider cannot have billed.</summary>
    public bool WasSent { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => _length;

    public override long Position
    {
        get => _sent;
        set => throw new NotSupportedException();
    }

    public void Reserve(int capacity)
    {
        if (_buffer.Length < capacity + Spare)
        {
            var larger = ArrayPool<byte>.Shared.Rent(capacity + Spare);
            Bytes.CopyTo(larger);
            ReturnBuffer();
            _buffer = larger;
        }
    }

    public void Append(in ReadOnlySequence<byte> bytes)
    {
        bytes.CopyTo(_buffer.AsSpan(_length));
        _length += (int)bytes.Length;
    }

    /// <summary>Adds members, each with its leading comma, to the top-level object.</summary>
    public void AppendMembers(string members)
    {
        var closingBrace = Bytes.LastIndexOf((byte)'}');
        _length = closingBrace + System.Text.Encoding.UTF8.GetBytes(members, _buffer.AsSpan(closingBrace));
        _buffer[_length++] = (byte)'}';
    }

    public override int Read(Span<byte> buffer)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_buffer.Length == 0 && !WasSent, this);
            var count = Math.Min(buffer.Length, _length - _sent);
            if (count > 0)
            {
                _buffer.AsSpan(_sent, count).CopyTo(buffer);
                _sent += count;
                if (_sent == _length)
                {
                    WasSent = true;
                    Release();
                }
            }

            return count;
        }
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush() => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        lock (_gate)
        {
            Release();
        }

        base.Dispose(disposing);
    }

    private void Release()
    {
        ReturnBuffer();
        Allowance?.Dispose();
        Allowance = null;
    }

    private void ReturnBuffer()
    {
        if (_buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
            _buffer = [];
        }
    }
}
