namespace Minter.Gateway.Formats.Audio;

/// <summary>Reads numbers and pieces of a file that may end anywhere.</summary>
internal static class Bytes
{
    public static InvalidDataException Damaged => new("it is damaged");

    public static InvalidDataException OtherCodec => new("its audio is in a codec that is not measured");

    /// <summary>Empty beyond the end.</summary>
    public static ReadOnlySpan<byte> From(this ReadOnlySpan<byte> bytes, long at) =>
        bytes[(int)Math.Min(at, bytes.Length)..];

    /// <summary>As much of it as there is.</summary>
    public static ReadOnlySpan<byte> UpTo(this ReadOnlySpan<byte> bytes, long length) =>
        bytes[..(int)Math.Min(length, bytes.Length)];

    /// <summary>Of eight bytes, a number with its top bit set is negative.</summary>
    public static long BigEndian(this ReadOnlySpan<byte> bytes, long at, int count)
    {
        var number = 0L;
        foreach (var part in at + count <= bytes.Length ? bytes.Slice((int)at, count) : throw Damaged)
        {
            number = (number << 8) | part;
        }

        return number;
    }

    public static long LittleEndian(this ReadOnlySpan<byte> bytes, long at, int count) =>
        System.Buffers.Binary.BinaryPrimitives.ReverseEndianness(bytes.BigEndian(at, count)) >>> (64 - (8 * count));
}
