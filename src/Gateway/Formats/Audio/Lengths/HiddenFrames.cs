namespace Minter.Gateway.Formats.Audio;

/// <summary>Decoders look into the first samples of a WAV file, and play compressed audio that they find there instead.</summary>
internal static class HiddenFrames
{
    private const int SearchedBytes = 512 << 10;

    /// <summary>At the start, so few frames in a row convince a decoder. Elsewhere it wants more than 100.</summary>
    private const int RunAtStart = 3;
    private const int RunElsewhere = 64;

    public static bool AreIn(ReadOnlySpan<byte> samples)
    {
        if (samples.StartsWith("ID3"u8) || HasRun(samples.TrimStart((byte)0), RunAtStart))
        {
            return true;
        }

        for (
            var rest = samples.UpTo(SearchedBytes);
            rest.IndexOfAny((byte)0xFF, (byte)0x56) is >= 0 and var at;
            rest = rest[(at + 1)..]
        )
        {
            if (HasRun(rest[at..], RunElsewhere))
            {
                return true;
            }
        }

        return false;
    }

    private static bool HasRun(ReadOnlySpan<byte> bytes, int frames)
    {
        for (; frames > 0 && SizeAt(bytes) is > 6 and var size; frames--)
        {
            bytes = bytes.From(size);
        }

        return frames == 0;
    }

    /// <summary>Of a frame of AAC in either of its streams, or of MPEG audio.</summary>
    private static long SizeAt(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xF0 or 0xF1 or 0xF8 or 0xF9, _, _, _, _, ..] => (bytes.BigEndian(3, 3) >> 5) & 0x1FFF,
            [0x56, >= 0xE0, _, ..] => 3 + (bytes.BigEndian(1, 2) & 0x1FFF),
            _ => MpegFrame.At(bytes)?.Size ?? 0,
        };
}
