using System.Buffers;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Minter.Gateway.Reading;

/// <summary>
/// The pixels of a PNG, JPEG, GIF or WebP image, from its header. Where a header gives several sizes, decoders differ in which they
/// take, so the largest sides count.
/// </summary>
internal readonly record struct ImageSize(int Width, int Height)
{
    /// <summary>Above any that a decoder takes, and small enough to multiply.</summary>
    private const int MaxSide = 1 << 20;

    /// <summary>A camera's notes and previews stand before the size, so ever longer starts are read until one shows it.</summary>
    private static readonly int[] HeaderBytes = [2 << 10, 64 << 10, 1 << 20];

    /// <summary>Null where it cannot be told.</summary>
    public static ImageSize? Of(InlineData data)
    {
        foreach (var length in HeaderBytes)
        {
            var buffer = ArrayPool<byte>.Shared.Rent(length);
            var fromStart = data;
            var start = fromStart.Read(buffer.AsSpan(0, length));
            var size = Of(start);
            ArrayPool<byte>.Shared.Return(buffer);
            if (size is not null || start.Length < length - 2)
            {
                return size;
            }
        }

        return null;
    }

    public static ImageSize? Of(ReadOnlySpan<byte> start)
    {
        var size = start switch
        {
            [0x89, (byte)'P', (byte)'N', (byte)'G', _, _, _, _, .. var chunks] => OfPng(chunks),
            [0xFF, 0xD8, .. var segments] => OfJpeg(segments),
            { Length: >= 13 } when start.StartsWith("GIF8"u8) => OfGif(start),
            { Length: >= 30 } when start.StartsWith("RIFF"u8) && start[8..].StartsWith("WEBP"u8) => OfWebP(start[12..]),
            _ => default,
        };
        return size is { Width: > 0, Height: > 0 } ? size : null;
    }

    private static ImageSize OfPng(ReadOnlySpan<byte> chunks)
    {
        ImageSize size = default;
        while (chunks.Length >= 16 && !chunks[4..].StartsWith("IDAT"u8))
        {
            if (chunks[4..].StartsWith("IHDR"u8))
            {
                size = size.Covering(ReadUInt32BigEndian(chunks[8..]), ReadUInt32BigEndian(chunks[12..]));
            }

            chunks = After(chunks, 12L + ReadUInt32BigEndian(chunks));
        }

        return chunks.Length >= 16 ? size : default;
    }

    private static ImageSize OfJpeg(ReadOnlySpan<byte> segments)
    {
        const byte StartOfScan = 0xDA;
        ImageSize size = default;
        while (segments is [0xFF, var marker, _, _, _, _, _, _, _, ..])
        {
            // Decoders pass over a marker that has no length in their own ways.
            if (marker is < 0xC0 or (>= 0xD0 and <= StartOfScan) or 0xC8 or (>= 0xF0 and <= 0xFD))
            {
                return marker == StartOfScan ? size : default;
            }

            if (marker is (<= 0xCF and not (0xC4 or 0xCC)) or 0xDE)
            {
                size = size.Covering(ReadUInt16BigEndian(segments[7..]), ReadUInt16BigEndian(segments[5..]));
            }

            segments = After(segments, marker == 0xFF ? 1 : 2 + ReadUInt16BigEndian(segments[2..]));
        }

        return default;
    }

    /// <summary>Models see the first frame, which can reach beyond the screen.</summary>
    private static ImageSize OfGif(ReadOnlySpan<byte> start)
    {
        var screen = new ImageSize(ReadUInt16LittleEndian(start[6..]), ReadUInt16LittleEndian(start[8..]));
        var paletteBytes = start[10] >= 0x80 ? 6 << (start[10] & 7) : 0;
        var blocks = After(start, 13 + paletteBytes);
        while (blocks is [(byte)'!', _, > 0, ..])
        {
            blocks = blocks[2..];
            while (blocks is [> 0 and var length, ..])
            {
                blocks = After(blocks, 1 + length);
            }

            blocks = After(blocks, 1);
        }

        return blocks is [(byte)',', .. { Length: >= 8 } frame]
            ? screen.Covering(
                ReadUInt16LittleEndian(frame) + ReadUInt16LittleEndian(frame[4..]),
                ReadUInt16LittleEndian(frame[2..]) + ReadUInt16LittleEndian(frame[6..])
            )
            : default;
    }

    private static ImageSize OfWebP(ReadOnlySpan<byte> chunk)
    {
        const int FourteenBits = 0x3FFF;
        if (chunk.StartsWith("VP8X"u8))
        {
            return default(ImageSize).Covering(
                1 + (ReadUInt32LittleEndian(chunk[11..]) >> 8),
                1 + (ReadUInt32LittleEndian(chunk[14..]) >> 8)
            );
        }

        if (chunk.StartsWith("VP8L"u8))
        {
            var sides = ReadInt32LittleEndian(chunk[9..]);
            return new(1 + (sides & FourteenBits), 1 + ((sides >> 14) & FourteenBits));
        }

        return chunk.StartsWith("VP8 "u8)
            ? new(
                ReadUInt16LittleEndian(chunk[14..]) & FourteenBits,
                ReadUInt16LittleEndian(chunk[16..]) & FourteenBits
            )
            : default;
    }

    private static ReadOnlySpan<byte> After(ReadOnlySpan<byte> bytes, long skipped) =>
        bytes[(int)Math.Min(skipped, bytes.Length)..];

    private ImageSize Covering(long width, long height) =>
        new((int)Math.Clamp(width, Width, MaxSide), (int)Math.Clamp(height, Height, MaxSide));
}
