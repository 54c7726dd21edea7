using System.Buffers.Binary;
using System.Numerics;

namespace Minter.Gateway.Formats.Audio;

/// <summary>Matroska's elements, read one after the other without regard to nesting: a browser leaves the outer ones' sizes open.</summary>
internal sealed class WebM
{
    private const long Segment = 0x18538067;
    private const long SeekHead = 0x114D9B74;
    private const long Seek = 0x4DBB;
    private const long SeekId = 0x53AB;
    private const long Info = 0x1549A966;
    private const long TimestampScale = 0x2AD7B1;
    private const long Duration = 0x4489;
    private const long Tracks = 0x1654AE6B;
    private const long TrackEntry = 0xAE;
    private const long TrackNumber = 0xD7;
    private const long CodecId = 0x86;
    private const long CodecPrivate = 0x63A2;
    private const long ContentEncodings = 0x6D80;
    private const long Cluster = 0x1F43B675;
    private const long BlockGroup = 0xA0;
    private const long Block = 0xA1;
    private const long SimpleBlock = 0xA3;

    /// <summary>Null for a track that is no audio.</summary>
    private readonly Dictionary<long, Track?> _tracks = [];
    private double _duration;
    private long _nanosecondsATick = 1_000_000;
    private int _clusterSigns;

    private static ReadOnlySpan<byte> ClusterSign => [0x1F, 0x43, 0xB6, 0x75];

    public static AudioLength Measure(ReadOnlySpan<byte> file)
    {
        var reader = new WebM();
        var rest = file;
        while (Next(ref rest, out var id, out var content))
        {
            reader.Take(id, content);
        }

        // After a bad element, a decoder looks for the next cluster anywhere.
        return file.Count(ClusterSign) <= reader._clusterSigns
            ? reader._tracks.Values.Aggregate(
                new AudioLength(0, 0, reader._duration * reader._nanosecondsATick / 1e9),
                (sum, track) => sum + (track?.Length ?? default)
            )
            : throw Bytes.Damaged;
    }

    /// <summary>Steps into an element that holds blocks or tracks, and over any other. False where the file ends.</summary>
    private static bool Next(scoped ref ReadOnlySpan<byte> rest, out long id, out ReadOnlySpan<byte> content)
    {
        id = 0;
        content = default;
        if (
            rest.IsEmpty
            || WidthOf(rest) >= rest.Length
            || WidthOf(rest) + WidthOf(rest[WidthOf(rest)..]) > rest.Length
        )
        {
            return false;
        }

        id = rest.BigEndian(0, WidthOf(rest));
        rest = rest[WidthOf(rest)..];
        var size = ReadNumber(ref rest);
        if (id is not (Segment or SeekHead or Seek or Info or Tracks or Cluster or BlockGroup))
        {
            content = rest.UpTo(size);
            rest = rest[content.Length..];
        }

        return true;
    }

    private static int WidthOf(ReadOnlySpan<byte> number) =>
        number is [> 0 and var first, ..] ? BitOperations.LeadingZeroCount((uint)first) - 23 : throw Bytes.Damaged;

    private static long ReadNumber(scoped ref ReadOnlySpan<byte> bytes)
    {
        var width = WidthOf(bytes);
        var number = bytes.BigEndian(0, width) & ((1L << (7 * width)) - 1);
        bytes = bytes[width..];
        return number;
    }

    private static long Whole(ReadOnlySpan<byte> content) =>
        content.Length < 8 || content is [0, _, _, _, _, _, _, _]
            ? content.BigEndian(0, content.Length)
            : throw Bytes.Damaged;

    private void Take(long id, ReadOnlySpan<byte> content)
    {
        switch (id)
        {
            case Cluster:
            case SeekId when content.SequenceEqual(ClusterSign):
                _clusterSigns++;
                break;
            case TimestampScale:
                _nanosecondsATick = Whole(content);
                break;
            case Duration when content.Length is 4 or 8:
                var ticks =
                    content.Length == 4
                        ? BinaryPrimitives.ReadSingleBigEndian(content)
                        : BinaryPrimitives.ReadDoubleBigEndian(content);
                _duration = double.IsFinite(ticks) ? Math.Clamp(ticks, _duration, long.MaxValue) : _duration;
                break;
            case TrackEntry:
                AddTrack(content);
                break;
            case Block or SimpleBlock when content.Length > 4:
                AddBlock(content);
                break;
        }
    }

    private void AddTrack(ReadOnlySpan<byte> entry)
    {
        ReadOnlySpan<byte> codec = default;
        ReadOnlySpan<byte> setup = default;
        var number = 0L;
        while (Next(ref entry, out var id, out var content))
        {
            number = id == TrackNumber ? Whole(content) : number;
            codec = id == CodecId ? content : codec;
            setup = id == CodecPrivate ? content : setup;
            if (id == ContentEncodings)
            {
                throw Bytes.OtherCodec;
            }
        }

        Track? track =
            codec.StartsWith("A_OPUS"u8) ? new OpusTrack()
            : codec.StartsWith("A_VORBIS"u8) ? new VorbisTrack(setup[Math.Max(0, setup.IndexOf(VorbisTrack.Sign))..])
            : codec.StartsWith("A_"u8) ? throw Bytes.OtherCodec
            : null;
        if (_tracks.Count == Track.Most || !_tracks.TryAdd(number, track))
        {
            throw Bytes.Damaged;
        }
    }

    /// <summary>After the track's number come two bytes of time, and flags that say whether several packets share the block.</summary>
    private void AddBlock(ReadOnlySpan<byte> block)
    {
        var track = _tracks.TryGetValue(ReadNumber(ref block), out var known) ? known : throw Bytes.Damaged;
        if ((block.BigEndian(2, 1) & 6) == 0)
        {
            track?.Add(block[3..]);
        }
        else
        {
            track?.AddUnseen(block.BigEndian(3, 1) + 1, block.Length);
        }
    }
}
