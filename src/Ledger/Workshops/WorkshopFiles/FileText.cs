using System.Text;
using System.Text.RegularExpressions;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Turns a file's bytes into text, however the editor saved them.</summary>
internal static partial class FileText
{
    private static readonly Encoding Utf8 = new UTF8Encoding(false, throwOnInvalidBytes: true);

    /// <summary>Null when the bytes are not text.</summary>
    public static string? Decode(ReadOnlySpan<byte> bytes, Findings findings)
    {
        if (
            bytes
            is [(byte)'P', (byte)'K', 3, 4, ..]
                or [0x1F, 0x8B, ..]
                or [0xD0, 0xCF, ..]
                or [(byte)'{', (byte)'\\', (byte)'r', (byte)'t', (byte)'f', ..]
        )
        {
            findings.Error("", "This is an archive or a word processor's document. Save the workshop as plain text.");
            return null;
        }

        var marked = MarkedEncoding(bytes);
        try
        {
            return (marked ?? Utf8).GetString(bytes);
        }
        catch (DecoderFallbackException) when (marked is null && !HasUtf8Letters(bytes))
        {
            return DecodeWestern(bytes, findings);
        }
        catch (DecoderFallbackException broken)
        {
            var line = bytes[..Math.Clamp(broken.Index, 0, bytes.Length)].Count((byte)'\n') + 1;
            findings.Error(
                new(line, 1),
                "",
                $"This line has bytes that are not {(marked ?? Utf8).WebName.ToUpperInvariant()}, unlike the rest of the file. "
                    + "Retype its special characters and save the file as UTF-8."
            );
            return null;
        }
    }

    /// <summary>Without a byte-order mark or DOS end-of-file mark, and with one kind of line end.</summary>
    public static string Normalize(string text) =>
        text.TrimStart('\uFEFF')
            .TrimEnd('\x1A', '\0')
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');

    private static string? DecodeWestern(ReadOnlySpan<byte> bytes, Findings findings)
    {
        var text = CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytes);
        if (OtherScript().Match(text) is { Success: true } garbled)
        {
            findings.Error(
                new(text.AsSpan(0, garbled.Index).Count('\n') + 1, 1),
                "",
                "The file is in a code page that Minter cannot tell: it is neither Unicode nor Windows-1252. Save it as UTF-8."
            );
            return null;
        }

        findings.Warn(
            "",
            "The file is not UTF-8 and was read as Windows-1252. If accented letters look wrong, save it as UTF-8."
        );
        return text;
    }

    // Bytes that Windows-1252 leaves unused, or more different accented letters in a row than a Western word has.
    [GeneratedRegex(@"[\u0080-\u009F]|(?:([^\u0000-\u00A0«»“”„‘’…–—])(?!\1)){4}")]
    private static partial Regex OtherScript();

    // YAML starts with an ASCII character, so the zeros beside it tell the encoding where there is no mark.
    private static Encoding? MarkedEncoding(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => new UTF32Encoding(bigEndian: false, false, true),
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, false, true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => new UnicodeEncoding(bigEndian: false, false, true),
            [0xFE, 0xFF, ..] or [0, not 0, ..] => new UnicodeEncoding(bigEndian: true, false, true),
            [0xEF, 0xBB, 0xBF, ..] => Utf8,
            _ => null,
        };

    // A file with more UTF-8 letters than bad bytes is UTF-8 with something pasted in. Read as Windows-1252, it would be garbled.
    private static bool HasUtf8Letters(ReadOnlySpan<byte> bytes)
    {
        var text = Encoding.UTF8.GetString(bytes);
        return text.Count(letter => letter is > '\x7F' and not '\uFFFD') >= text.Count(letter => letter == '\uFFFD');
    }
}
