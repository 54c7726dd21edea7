namespace Minter.Gateway.Formats.Audio;

/// <summary>Each frame says where the next one starts. Once that fails, a decoder may go on at any header, so all count.</summary>
internal static class Mp3
{
    private const double LeastBytesASecond = 1000;

    /// <summary>Whether three frames follow each other, which other data seldom seems to do.</summary>
    public static bool Starts(ReadOnlySpan<byte> audio)
    {
        var frames = audio.TrimStart((byte)0);
        return MpegFrame.At(frames) is { } first
            && MpegFrame.At(frames.From(first.Size)) is { } second
            && MpegFrame.At(frames.From(first.Size + second.Size)) is { } third
            && second.Steady == third.Steady
            // A decoder that does not pass over an odd first frame as a summary looks for another start inside it.
            && (
                first.Steady == second.Steady
                || (frames.Length == audio.Length && StatedFrames(frames.UpTo(first.Size)) > 0)
            );
    }

    public static AudioLength Measure(ReadOnlySpan<byte> audio)
    {
        audio = audio.TrimStart((byte)0);
        var first = MpegFrame.At(audio)!.Value;
        var stated = StatedFrames(audio.UpTo(first.Size));
        var rest = audio.From(stated is null ? 0 : first.Size);
        var seconds = 0.0;
        for (; MpegFrame.At(rest) is { } frame; rest = rest.From(frame.Size))
        {
            seconds += frame.Seconds;
        }

        var most = (audio.Length / LeastBytesASecond) + first.Seconds;
        for (; rest.IndexOf((byte)0xFF) is >= 0 and var at; rest = rest[(at + 1)..])
        {
            seconds += MpegFrame.At(rest[at..])?.Seconds ?? 0;
        }

        return new(Math.Min(seconds, most), most, (stated ?? 0) * first.Seconds);
    }

    /// <summary>Null unless the frame is an encoder's summary of the file, which follows the side information of layer III.</summary>
    private static long? StatedFrames(ReadOnlySpan<byte> frame)
    {
        var isMono = frame[3] >> 6 == 3;
        var summary = frame.From((frame[1] & 8) != 0 ? (isMono ? 21 : 36) : (isMono ? 13 : 21));
        return (frame[1] & 6) != 2 ? null
            : summary.StartsWith("Xing"u8) || summary.StartsWith("Info"u8)
                ? (summary.BigEndian(4, 4) & 1) * summary.BigEndian(8, 4)
            : frame.From(36).StartsWith("VBRI\0\u0001"u8) ? frame.BigEndian(50, 4)
            : null;
    }
}
