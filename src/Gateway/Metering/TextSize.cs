using System.Numerics;

namespace Minter.Gateway.Metering;

/// <summary>
/// How much text there is, so that a count of its tokens can be checked. Tokenizers seldom join words, and have no very long tokens.
/// </summary>
internal readonly record struct TextSize(long Words, long Bytes)
{
    /// <summary>No real count of all of the text is below this.</summary>
    public long LeastTokens => Math.Max(0, Math.Max(Words * 3 / 4, Bytes / 40));

    /// <summary>A count below this is wrong, even if the provider has had good reason to leave much of the text out.</summary>
    public long LeastBelievableTokens => LeastTokens / 3;

    public static TextSize operator +(TextSize one, TextSize other) =>
        new(one.Words + other.Words, one.Bytes + other.Bytes);

    public static TextSize operator -(TextSize one, TextSize other) =>
        new(one.Words - other.Words, one.Bytes - other.Bytes);

    /// <summary>A word is a space with a letter after it, or with anything beyond ASCII.</summary>
    public static TextSize Of(ReadOnlySpan<byte> utf8)
    {
        var words = 0L;
        var at = 0;
        for (; at + Vector<byte>.Count < utf8.Length; at += Vector<byte>.Count)
        {
            var next = new Vector<byte>(utf8[(at + 1)..]);
            var isLetter = Vector.LessThan((next | new Vector<byte>(0x20)) - new Vector<byte>((byte)'a'), new(26));
            var isWide = Vector.GreaterThan(next, new(0x7F));
            words += Vector.CountWhereAllBitsSet(
                Vector.Equals(new Vector<byte>(utf8[at..]), new((byte)' ')) & (isLetter | isWide)
            );
        }

        for (; at + 1 < utf8.Length; at++)
        {
            words += utf8[at] == ' ' && (char.IsAsciiLetter((char)utf8[at + 1]) || utf8[at + 1] > 0x7F) ? 1 : 0;
        }

        return new(words, utf8.Length);
    }
}
