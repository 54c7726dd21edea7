namespace Minter.Gateway.Formats.Audio;

/// <summary>The header of a frame of MPEG audio. Decoders take all three layers for MP3.</summary>
/// <param name="Steady">The parts that decoders compare, to see that they have found the first frame.</param>
internal readonly record struct MpegFrame(int Size, double Seconds, long Steady)
{
    private const long SteadyBits = 0xFFFE0CCF;

    /// <summary>In units of 8 kbit/s, for layers I to III of MPEG 1, and then for layer I and the others of MPEG 2.</summary>
    private static readonly byte[][] BitRates =
    [
        [0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 0],
        [0, 4, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48, 0],
        [0, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 0],
        [0, 4, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 28, 32, 0],
        [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 0],
    ];

    private static ReadOnlySpan<int> Rates => [44_100, 48_000, 32_000, 0];

    /// <summary>Null unless one stands here.</summary>
    public static MpegFrame? At(ReadOnlySpan<byte> audio)
    {
        if (audio is not [0xFF, >= 0xE0 and var kind, var rates, _, ..] || (kind & 6) == 0 || (kind & 0x18) == 0x08)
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
        var layer = 4 - ((kind >> 1) & 3);
        var rate = Rates[(rates >> 2) & 3] >> halvings;
        var bytesASecond = 1000 * BitRates[halvings == 0 ? layer - 1 : Math.Min(layer + 2, 4)][rates >> 4];
        var samples =
            layer == 1 ? 384
            : layer == 3 && halvings > 0 ? 576
            : 1152;
        var slotBytes = layer == 1 ? 4 : 1;
        return rate == 0 || bytesASecond == 0
            ? null
            : new(
                slotBytes * ((samples / slotBytes * bytesASecond / rate) + ((rates >> 1) & 1)),
                (double)samples / rate,
                audio.BigEndian(0, 4) & SteadyBits
            );
    }
}
