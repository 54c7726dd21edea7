using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace Minter.Ledger.Holds;

/// <summary>
/// Writes what Lua's <c>struct</c> reads as <c>&lt;d</c> and <c>s</c>: whole numbers as doubles, which are exact below 2^53,
/// and text that ends in a zero byte. No amount is ever formatted.
/// </summary>
internal ref struct Packer(Span<byte> buffer)
{
    /// <summary>Stands for an absent limit or date.</summary>
    public const long None = -1;

    private readonly Span<byte> _buffer = buffer;

    public int Length { get; private set; }

    public readonly Span<byte> Written => _buffer[..Length];

    public static int SizeOf(int numbers, params ReadOnlySpan<string> texts)
    {
        var size = numbers * sizeof(double);
        foreach (var text in texts)
        {
            size += Encoding.UTF8.GetByteCount(text) + 1;
        }

        return size;
    }

    public static byte[] Pack(ReadOnlySpan<long> numbers, params ReadOnlySpan<string> texts)
    {
        var bytes = new byte[SizeOf(numbers.Length, texts)];
        var packer = new Packer(bytes);
        packer.Write(numbers);
        packer.Write(texts);
        return bytes;
    }

    /// <summary>A record is a struct of nothing but <see cref="long"/>s and other records.</summary>
    public static byte[] Pack<TRecord>(TRecord record, params ReadOnlySpan<string> texts)
        where TRecord : unmanaged =>
        Pack(MemoryMarshal.Cast<TRecord, long>(new ReadOnlySpan<TRecord>(in record)), texts);

    public void WriteRecord<TRecord>(TRecord record)
        where TRecord : unmanaged => Write(MemoryMarshal.Cast<TRecord, long>(new ReadOnlySpan<TRecord>(in record)));

    public void Write(params scoped ReadOnlySpan<long> numbers)
    {
        foreach (var number in numbers)
        {
            BinaryPrimitives.WriteDoubleLittleEndian(_buffer[Length..], number);
            Length += sizeof(double);
        }
    }

    public void Write(params scoped ReadOnlySpan<string> texts)
    {
        foreach (var text in texts)
        {
            Length += Encoding.UTF8.GetBytes(text, _buffer[Length..]);
            _buffer[Length++] = 0;
        }
    }
}

internal ref struct Unpacker(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> _rest = bytes;

    public readonly bool IsAtEnd => _rest.IsEmpty;

    public long Number()
    {
        var number = (long)BinaryPrimitives.ReadDoubleLittleEndian(_rest);
        _rest = _rest[sizeof(double)..];
        return number;
    }

    public TRecord Record<TRecord>()
        where TRecord : unmanaged
    {
        TRecord record = default;
        foreach (ref var number in MemoryMarshal.Cast<TRecord, long>(new Span<TRecord>(ref record)))
        {
            number = Number();
        }

        return record;
    }

    public string Text()
    {
        var end = _rest.IndexOf((byte)0);
        var text = Encoding.UTF8.GetString(_rest[..end]);
        _rest = _rest[(end + 1)..];
        return text;
    }
}
