using System.Numerics;

namespace Minter.Gateway.Formats.Audio;

/// <summary>A frame does not say how long it is, so every frame header with a true checksum counts, wherever it stands.</summary>
internal static class Flac
{
    private static ReadOnlySpan<int> Rates =>
        [0, 88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];

    public static AudioLength Measure(ReadOnlySpan<byte> file)
    {
        var info = file.BigEndian(18, 8);
        var rate = info >>> 44;
        if ((file[4] & 0x7F) != 0 || rate == 0)
        {
            throw Bytes.Damaged;
        }

        var seconds = 0.0;
        for (var rest = file; rest.IndexOf((byte)0xFF) is >= 0 and var at; rest = rest[(at + 1)..])
        {
            seconds += SecondsOfFrame(rest[at..], rate);
        }

        return new(seconds, seconds, (double)(info & 0xF_FFFF_FFFF) / rate);
    }

    /// <summary>0 for what is no frame.</summary>
    private static double SecondsOfFrame(ReadOnlySpan<byte> frame, long streamRate)
    {
        if (
            frame is not [_, 0xF8 or 0xF9, >= 0x10 and var codes, < 0xB0 and var layout, var number, ..]
            || (layout & 1) != 0
        )
        {
            return 0;
        }

        // The frame's number is written as UTF-8 is. A size and a rate that have no code follow it.
        var sizeCode = codes >> 4;
        var rateCode = codes & 15;
        var sizeAt = 4 + Math.Max(1, BitOperations.LeadingZeroCount(~((uint)number << 24)));
        var rateAt = sizeAt + (sizeCode is 6 or 7 ? sizeCode - 5 : 0);
        var end = rateAt + Math.Clamp(rateCode - 11, 0, 2);
        if (rateCode == 15 || end >= frame.Length || Checksum(frame[..end]) != frame[end])
        {
            return 0;
        }

        var samples = sizeCode switch
        {
            1 => 192,
            <= 5 => 144 << sizeCode,
            <= 7 => frame.BigEndian(sizeAt, rateAt - sizeAt) + 1,
            _ => 1 << sizeCode,
        };
        var rate =
            rateCode < 12
                ? Rates[rateCode]
                : frame.BigEndian(rateAt, end - rateAt)
                    * rateCode switch
                    {
                        12 => 1000,
                        13 => 1,
                        _ => 10,
                    };

        // Where the frame and the stream disagree, a decoder may follow either.
        return (double)samples / (rate == 0 ? streamRate : Math.Min(rate, streamRate));
    }

    private static byte Checksum(ReadOnlySpan<byte> header)
    {
        byte sum = 0;
        foreach (var part in header)
        {
            sum ^= part;
            for (var bit = 0; bit < 8; bit++)
            {
                sum = (byte)((sum << 1) ^ (sum >= 0x80 ? 7 : 0));
            }
        }

        return sum;
    }
}
