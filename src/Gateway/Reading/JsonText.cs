using System.Buffers.Text;
using System.Text;

namespace Minter.Gateway.Reading;

/// <summary>The letters of JSON strings as they were sent, and how many bytes they can gain on their way to a tokenizer.</summary>
internal static class JsonText
{
    /// <summary>The length of <c>\uXXXX</c>.</summary>
    public const int EscapeBytes = 6;

    private const byte LeastLeadByte = 0xC2;

    /// <summary>Jinja and Go escape what means something in HTML. Python escapes all that is not printable ASCII.</summary>
    private static ReadOnlySpan<byte> EscapedAscii => "<>&'\u007F"u8;

    /// <summary>What a tokenizer's normalizer can add.</summary>
    public static long GrowthWhenNormalized(ReadOnlySpan<byte> json)
    {
        var growth = 0L;
        var rest = json;
        while (rest.IndexOfAnyInRange(LeastLeadByte, byte.MaxValue) is >= 0 and var at)
        {
            rest = rest[at..];
            while (rest is [>= LeastLeadByte, ..])
            {
                growth += GrowthOfNext(ref rest);
            }
        }

        // An escaped backslash may stand before the `u`: JSON in a string is parsed twice.
        rest = json;
        while (rest.IndexOf(@"\u"u8) is >= 0 and var at)
        {
            rest = rest[at..];
            while (rest.StartsWith(@"\u"u8))
            {
                growth += GrowthOfNext(ref rest);
            }
        }

        return growth;
    }

    /// <summary>What printing it as JSON again can add, by escaping more than the caller did.</summary>
    public static long GrowthWhenEscaped(ReadOnlySpan<byte> json)
    {
        var growth = (EscapeBytes - 2L) * (json.Count(@"\b"u8) + json.Count(@"\f"u8));
        foreach (var sign in EscapedAscii)
        {
            growth += (EscapeBytes - 1L) * json.Count(sign);
        }

        while (json.IndexOfAnyInRange(LeastLeadByte, byte.MaxValue) is >= 0 and var at)
        {
            json = json[at..];
            Rune.DecodeFromUtf8(json, out var letter, out var bytes);
            growth += (EscapeBytes * letter.Utf16SequenceLength) - bytes;
            json = json[bytes..];
        }

        return growth;
    }

    /// <summary>Whether the text has these words, in upper or lower case and however they are escaped.</summary>
    public static bool Contains(ReadOnlySpan<byte> json, string words)
    {
        while (!json.IsEmpty)
        {
            var ahead = json;
            var matched = 0;
            while (matched < words.Length && !ahead.IsEmpty && (Next(ref ahead) | 0x20) == (words[matched] | 0x20))
            {
                matched++;
            }

            if (matched == words.Length)
            {
                return true;
            }

            Next(ref json);
        }

        return false;
    }

    /// <summary>Takes one letter or escape off the text. Half of a surrogate pair is a letter too, as it is to most servers.</summary>
    public static int Next(ref ReadOnlySpan<byte> text)
    {
        if (text is not [(byte)'\\', var escaped, ..])
        {
            Rune.DecodeFromUtf8(text, out var letter, out var bytes);
            text = text[bytes..];
            return letter.Value;
        }

        if (UnitAt(text) is not { } unit)
        {
            text = text[2..];
            return "nrtbf"u8.IndexOf(escaped) is >= 0 and var index ? "\n\r\t\b\f"[index] : escaped;
        }

        text = text[EscapeBytes..];
        if (UnitAt(text) is not { } low || !char.IsSurrogatePair(unit, low))
        {
            return unit;
        }

        text = text[EscapeBytes..];
        return char.ConvertToUtf32(unit, low);
    }

    private static int GrowthOfNext(ref ReadOnlySpan<byte> text)
    {
        var before = text.Length;
        var normalized = NormalizedLengths.Of(Next(ref text));
        return Math.Max(0, normalized - (before - text.Length));
    }

    private static char? UnitAt(ReadOnlySpan<byte> text) =>
        text is [(byte)'\\', (byte)'u', _, _, _, _, ..]
        && Utf8Parser.TryParse(text[2..EscapeBytes], out ushort unit, out var digits, 'x')
        && digits == 4
            ? (char)unit
            : null;
}
