using System.Buffers;
using System.Buffers.Text;

namespace Minter.Gateway.Reading;

/// <summary>The bytes that a JSON string holds in base64, decoded a piece at a time so that no copy of all of them is made.</summary>
internal ref struct InlineData
{
    private const int MaxPrefixBytes = 256;

    private static readonly SearchValues<byte> Letters = SearchValues.Create(
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"u8
    );

    private ReadOnlySpan<byte> _rest;

    /// <param name="text">As the caller wrote it, without its quotes: base64, or a <c>data:</c> address that has it.</param>
    public InlineData(ReadOnlySpan<byte> text)
    {
        var prefix = text[..Math.Min(text.Length, MaxPrefixBytes)];
        var comma = prefix.IndexOf((byte)',');
        _rest =
            !text.StartsWith("data:"u8) ? text
            : comma > 0 && prefix[..comma].EndsWith(";base64"u8) ? text[(comma + 1)..]
            : [];
    }

    /// <summary>
    /// Fills all but the last few bytes, unless the data ends first. It ends at anything that is no base64, since decoders differ in what
    /// they make of that.
    /// </summary>
    /// <returns>The bytes that were written.</returns>
    public Span<byte> Read(Span<byte> into)
    {
        Span<byte> letters = stackalloc byte[1024];
        var written = 0;
        while (!_rest.IsEmpty && into.Length - written >= 3)
        {
            var count = TakeLetters(letters[..Math.Min(letters.Length, (into.Length - written) / 3 * 4)]);
            var padded = (count + 3) / 4 * 4;
            letters[count..padded].Fill((byte)'A');
            Base64.DecodeFromUtf8(letters[..padded], into[written..], out _, out _);
            written += count * 3 / 4;
        }

        return into[..written];
    }

    private int TakeLetters(scoped Span<byte> letters)
    {
        var count = 0;
        while (count < letters.Length && !_rest.IsEmpty)
        {
            var run = _rest[..Math.Min(_rest.Length, letters.Length - count)];
            run = run.IndexOfAnyExcept(Letters) is >= 0 and var end ? run[..end] : run;
            run.CopyTo(letters[count..]);
            count += run.Length;
            _rest = _rest[run.Length..];
            if (run.IsEmpty && JsonText.Next(ref _rest) is not ('\n' or '\r') and var escaped)
            {
                if (escaped < 128 && Letters.Contains((byte)escaped))
                {
                    letters[count++] = (byte)escaped;
                }
                else
                {
                    _rest = [];
                }
            }
        }

        return count;
    }
}
