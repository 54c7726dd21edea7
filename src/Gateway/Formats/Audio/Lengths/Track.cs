namespace Minter.Gateway.Formats.Audio;

/// <summary>Adds up the packets that a container has for one codec.</summary>
internal abstract class Track
{
    /// <summary>In one file. Each chained part of an Ogg file is one.</summary>
    public const int Most = 64;

    public AudioLength Length { get; protected set; }

    /// <summary>What its timestamps count in a second.</summary>
    public abstract long Rate { get; }

    /// <param name="packet">Its first 30 bytes are enough.</param>
    public virtual void Add(ReadOnlySpan<byte> packet) => AddUnseen(1, packet.Length);

    /// <summary>For packets of which only the number and the size of each are known.</summary>
    public abstract void AddUnseen(long packets, long bytesEach);
}

/// <summary>A packet's first two bytes give its length (RFC 6716, 3.1).</summary>
internal sealed class OpusTrack : Track
{
    private const double MostSeconds = 0.12;

    public override long Rate => 48_000;

    public override void Add(ReadOnlySpan<byte> packet)
    {
        if (packet.IsEmpty)
        {
            AddUnseen(1, 0);
        }
        else if (!packet.StartsWith("OpusHead"u8) && !packet.StartsWith("OpusTags"u8))
        {
            var mode = packet[0] >> 3;
            var milliseconds = mode switch
            {
                < 12 => Math.Max(10, 20 * (mode & 3)),
                < 16 => 10 << (mode & 1),
                _ => 2.5 * (1 << (mode & 3)),
            };
            var frames = (packet[0] & 3) switch
            {
                0 => 1,
                3 => packet.BigEndian(1, 1) & 63,
                _ => 2,
            };
            var seconds = frames * milliseconds / 1000;
            Length += seconds <= MostSeconds ? new(seconds, seconds) : throw Bytes.Damaged;
        }
    }

    public override void AddUnseen(long packets, long bytesEach) =>
        Length += new AudioLength(packets * MostSeconds, packets * MostSeconds);
}

/// <summary>A packet is a short block or a long one. Its second bit says which, unless the file defines that otherwise.</summary>
internal sealed class VorbisTrack : Track
{
    private long _rate;
    private double _short;
    private double _long;

    public VorbisTrack(ReadOnlySpan<byte> header) => Add(header.StartsWith(Sign) ? header : throw Bytes.Damaged);

    public static ReadOnlySpan<byte> Sign => "\u0001vorbis"u8;

    public override long Rate => _rate;

    public override void Add(ReadOnlySpan<byte> packet)
    {
        if (packet.StartsWith(Sign))
        {
            // Blocks overlap by half.
            var powers = (int)packet.BigEndian(28, 1);
            _rate = packet.LittleEndian(12, 4) is > 0 and var rate ? rate : throw Bytes.Damaged;
            _short = (1 << (powers & 15)) / 2.0 / _rate;
            _long = Math.Max(_short, (1 << (powers >> 4)) / 2.0 / _rate);
        }
        else if (packet is [var first, ..] && (first & 1) == 0)
        {
            Length += new AudioLength((first & 2) == 0 ? _short : _long, _long);
        }
    }

    public override void AddUnseen(long packets, long bytesEach) =>
        Length += new AudioLength(packets * _short, packets * _long);
}

/// <summary>
/// A packet should be one frame. But decoders go on to its end, and only decoding shows where a frame stops, so the bound takes every
/// four bytes for a frame of silence.
/// </summary>
internal sealed class AacTrack : Track
{
    private const int LeastFrameBytes = 4;
    private const int MostBytesAChannel = 768;

    private readonly int _mostFrameBytes;
    private readonly double _seconds;

    /// <param name="config">The AudioSpecificConfig of MPEG-4.</param>
    public AacTrack(ReadOnlySpan<byte> config)
    {
        // Low complexity, alone or with either extension. Those double the samples and the rate alike.
        var bits = config.BigEndian(0, 2);
        var index = (int)(bits >> 7) & 15;
        Rate = bits >> 11 is 1 or 2 or 5 or 29 && index < Rates.Length ? Rates[index] : throw Bytes.OtherCodec;
        _seconds = 1024.0 / Rate;
        _mostFrameBytes = MostBytesAChannel * (((bits >> 3) & 15) is 1 or 2 ? 2 : 8);
    }

    public override long Rate { get; }

    private static ReadOnlySpan<int> Rates =>
        [96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350];

    public override void AddUnseen(long packets, long bytesEach) =>
        Length +=
            bytesEach <= _mostFrameBytes
                ? new(_seconds * packets, _seconds * packets * Math.Max(1, bytesEach / LeastFrameBytes))
                : throw Bytes.Damaged;
}
