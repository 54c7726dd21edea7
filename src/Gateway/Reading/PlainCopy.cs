using System.Buffers;

namespace Minter.Gateway.Reading;

/// <summary>
/// A request with blanks in place of the usual escapes of its long strings. <c>Utf8JsonReader</c> takes a string byte by byte from its
/// first escape on, which is ten times slower for the source code that agents send. Nothing moves, and no valid or invalid JSON
/// becomes the other.
/// </summary>
internal readonly ref struct PlainCopy : IDisposable
{
    /// <summary>Strings up to this length stay as they are.</summary>
    private const int KeptBytes = 256;

    /// <summary>Valid in a string, and in no name that anybody uses.</summary>
    private const byte Blank = 0x7F;

    /// <summary>A copy of a larger body would be outside the memory that bodies are given.</summary>
    private const int MaxBytes = 1 << 20;

    private readonly byte[]? _rented;

    public PlainCopy(ReadOnlySpan<byte> body)
    {
        Bytes = body;
        if (body.Length is > KeptBytes and <= MaxBytes && body.Contains((byte)'\\'))
        {
            var copy = (_rented = ArrayPool<byte>.Shared.Rent(body.Length)).AsSpan(0, body.Length);
            body.CopyTo(copy);
            BlankEscapes(body, copy);
            Bytes = copy;
        }
    }

    public ReadOnlySpan<byte> Bytes { get; }

    /// <summary>Whether a string of the copy is surely the caller's own.</summary>
    public static bool IsUnchanged(ReadOnlySpan<byte> value) => value.Length <= KeptBytes || !value.Contains(Blank);

    public void Dispose()
    {
        if (_rented is not null)
        {
            ArrayPool<byte>.Shared.Return(_rented);
        }
    }

    private static void BlankEscapes(ReadOnlySpan<byte> body, Span<byte> copy)
    {
        var at = 0;
        var stringStart = -1;
        while (at < body.Length && body[at..].IndexOfAny((byte)'"', (byte)'\\') is >= 0 and var step)
        {
            at += step + 1;
            if (body[at - 1] == '"')
            {
                // The value of a short string may be read.
                if (stringStart >= 0 && at - 1 - stringStart <= KeptBytes)
                {
                    body[stringStart..at].CopyTo(copy[stringStart..]);
                }

                stringStart = stringStart < 0 ? at : -1;
            }
            else if (
                stringStart >= 0
                && at < body.Length
                && body[at++] is (byte)'n' or (byte)'t' or (byte)'r' or (byte)'"' or (byte)'\\'
            )
            {
                copy[at - 2] = copy[at - 1] = Blank;
            }
        }
    }
}
