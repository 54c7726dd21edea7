using System.Buffers;
using System.IO.Compression;

namespace Minter.Gateway.Reading;

/// <summary>
/// A careful guess at the tokens of a file, from its pages. It is no bound, since a page can hold any amount of text, so a file that
/// misleads it gains only what <c>allow_estimates</c> allows.
/// </summary>
internal static class FileEstimate
{
    /// <summary>A dense page and its picture, at the dearest provider.</summary>
    public const long PageTokens = 5000;

    /// <summary>For a file that is only linked to.</summary>
    public const long UnseenTokens = 10 * PageTokens;

    /// <summary>For a file whose pages cannot be counted.</summary>
    private const int BytesOfPage = 30_000;

    private const int WindowBytes = 256 << 10;

    /// <summary>The bytes that are unpacked for all files of a request. Each stream counts for some, however little it has.</summary>
    private const int MostWork = 8 << 20;
    private const int LeastStreamWork = 4 << 10;

    /// <param name="work">What has been unpacked for the request so far.</param>
    public static long TokensOf(InlineData data, ref long work)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(WindowBytes);
        var window = data.Read(buffer.AsSpan(0, WindowBytes));
        var isText = window.IndexOf("%PDF-"u8) < 0 && !window.Contains((byte)0);
        var length = 0L;
        var pages = 0L;

        while (!window.IsEmpty)
        {
            length += window.Length;
            pages += PagesIn(window) + PackedPagesIn(buffer, window.Length, ref work);
            window = data.Read(buffer.AsSpan(0, WindowBytes));
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return isText
            ? Math.Max(PageTokens, length / 2)
            : PageTokens * (pages > 0 ? pages : 1 + (length / BytesOfPage));
    }

    private static int PagesIn(ReadOnlySpan<byte> objects)
    {
        var pages = 0;
        while (objects.IndexOf("/Type"u8) is >= 0 and var at)
        {
            objects = objects[(at + "/Type".Length)..].TrimStart(" \t\r\n"u8);
            pages +=
                objects.StartsWith("/Page"u8) && !(objects.Length > 5 && char.IsAsciiLetter((char)objects[5])) ? 1 : 0;
        }

        return pages;
    }

    /// <summary>Since PDF 1.5, pages can stand in compressed streams of objects. Of one that the window cuts, the start is read.</summary>
    private static int PackedPagesIn(byte[] window, int length, ref long work)
    {
        var pages = 0;
        var rest = window.AsSpan(0, length);
        while (
            work < MostWork
            && rest.IndexOf("/ObjStm"u8) is >= 0 and var at
            && rest[at..].IndexOf("stream"u8) is >= 0 and var word
        )
        {
            rest = rest[(at + word + "stream".Length)..].TrimStart("\r\n"u8);
            var unpacked = ArrayPool<byte>.Shared.Rent(WindowBytes);
            var count = Unpack(new(window, length - rest.Length, rest.Length), unpacked);
            pages += PagesIn(unpacked.AsSpan(0, count));
            work += Math.Max(count, LeastStreamWork);
            ArrayPool<byte>.Shared.Return(unpacked);
        }

        return pages;
    }

    private static int Unpack(MemoryStream packed, byte[] into)
    {
        try
        {
            using var stream = new ZLibStream(packed, CompressionMode.Decompress);
            return stream.ReadAtLeast(into, into.Length, throwOnEndOfStream: false);
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException)
        {
            // The file is encrypted or damaged.
            return 0;
        }
    }
}
