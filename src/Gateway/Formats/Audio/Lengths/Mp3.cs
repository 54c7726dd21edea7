namespace Minter.Gateway.Formats.Audio;

/// <summary>Each frame says where the next one starts. Once that fails, the rest counts at the lowest bit rate.</summary>
internal static class Mp3
{
    private const double LeastBytesASecond = 1000;

    /// <summary>The parts of a header that decoders compare, to see that they have found the first frame.</summary>
    private const long SteadyBits = 0xFFFE0CCF;

    private static ReadOnlySpan<short> Kilobits1 =>
        [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0];

    private static ReadOnlySpan<short> Kilobits2 => [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0];

    private static ReadOnlySpan<int> Rates => [44_100, 48_000, 32_000, 0];

    /// <summary>Whether three frames follow each other, which other data seldom seems to do.</summary>
    public static bool Starts(ReadOnlySpan<byte> audio) =>
        FrameAt(audio) is { } first
        && FrameAt(audio.From(first.Size)) is { } second
        && FrameAt(audio.From(first.Size + second.Size)) is { } third
        && second.Steady == third.Steady
        && (first.Steady == second.Steady || StatedFrames(audio.UpTo(first.Size)) is not null);

    public static AudioLength Measure(ReadOnlySpan<byte> audio)
    {
        var first = FrameAt(audio)!.Value;
        var stated = StatedFrames(audio.UpTo(first.Size));
        var rest = audio.From(stated is null ? 0 : first.Size);
        var seconds = 0.0;
        for (; FrameAt(rest) is { } frame; rest = rest.From(frame.Size))
        {
            seconds += frame.Seconds;
        }

        return new(
            seconds + (rest.Length / LeastBytesASecond),
            (audio.Length / LeastBytesASecond) + first.Seconds,
            (stated ?? 0) * first.Seconds
        );
    }

    /// <summary>Null unless the frame is an encoder's summary of the file, which follows the side information.</summary>
    private static long? StatedFrames(ReadOnlySpan<byte> frame)
    {
        var isMono = frame[3] >> 6 == 3;
        var summary = frame.From((frame[1] & 8) != 0 ? (isMono ? 21 : 36) : (isMono ? 13 : 21));
        return summary.StartsWith("Xing"u8) || summary.StartsWith("Info"u8)
                ? (summary.BigEndian(4, 4) & 1) * summary.BigEndian(8, 4)
            : frame.From(36).StartsWith("VBRI"u8) ? frame.BigEndian(50, 4)
            : null;
    }

    /// <summary>Null unless a header of layer III stands here.</summary>
    private static (int Size, double Seconds, long Steady)? FrameAt(ReadOnlySpan<byte> audio)
    {
        if (audio is not [0xFF, var kind, var rates, _, ..] || (kind & 0xE6) != 0xE2 || (kind & 0x18) == 0x08)
        {
            return null;
        }

        // MPEG 2 has half the sample rates of MPEG 1, and MPEG 2.5 a quarter.
        var halvings = (kind & 0x18) switch
        {
            0x18 => 0,
            0x10 => 1,
            _ => 2,
        };
        var rate = Rates[(rates >> 2) & 3] >> halvings;
        var kilobits = (halvings == 0 ? Kilobits1 : Kilobits2)[rates >> 4];
        var samples = halvings == 0 ? 1152 : 576;
        return rate == 0 || kilobits == 0
            ? null
            : (
                (samples * 125 * kilobits / rate) + ((rates >> 1) & 1),
                (double)samples / rate,
                audio.BigEndian(0, 4) & SteadyBits
            );
    }
}
