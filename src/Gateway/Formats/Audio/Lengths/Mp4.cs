using System.Numerics;
using System.Text;

namespace Minter.Gateway.Formats.Audio;

/// <summary>The boxes of ISO 14496-12. A table lists a track's packets, or each fragment lists its own, as browsers record.</summary>
internal sealed class Mp4
{
    private const int MaxDepth = 12;

    private readonly List<Part> _parts = [];
    private readonly Dictionary<long, (long Ticks, long Bytes)> _defaults = [];
    private (Part Part, long Ticks, long Bytes)? _fragment;
    private long _movieRate = 1;
    private double _stated;

    private Part Current => _parts.Count > 0 ? _parts[^1] : throw Bytes.Damaged;

    public static AudioLength Measure(ReadOnlySpan<byte> file)
    {
        var reader = new Mp4();
        reader.ReadBoxes(file, depth: 0);
        var sum = reader._parts.Aggregate(default(AudioLength), (total, part) =>
            total + part.LengthAt(reader._movieRate)
        );
        return sum with { Stated = Math.Max(sum.Stated, reader._stated) };
    }

    /// <summary>Version 1 of a box has times of eight bytes, and version 0 of four.</summary>
    private static int TimeBytes(ReadOnlySpan<byte> box) => box.BigEndian(0, 1) == 1 ? 8 : 4;

    /// <summary>Takes the tag and the length off the start of an MPEG-4 descriptor.</summary>
    private static ReadOnlySpan<byte> Inside(ReadOnlySpan<byte> descriptor, byte tag) =>
        descriptor is [var found, .. var rest]
        && found == tag
        && rest.UpTo(4).IndexOfAnyInRange((byte)0, (byte)0x7F) is >= 0 and var last
            ? rest[(last + 1)..]
            : throw Bytes.OtherCodec;

    private static AacTrack AacOf(ReadOnlySpan<byte> box)
    {
        var stream = Inside(box.From(4), tag: 3);
        var decoder = stream.BigEndian(2, 1) < 0x20 ? Inside(stream[3..], tag: 4) : throw Bytes.OtherCodec;
        return decoder is [0x40 or 0x66 or 0x67, ..] ? new(Inside(decoder.From(13), tag: 5)) : throw Bytes.OtherCodec;
    }

    private void ReadBoxes(ReadOnlySpan<byte> boxes, int depth, Predicate<string>? isWanted = null)
    {
        while (boxes.Length >= 8)
        {
            var size = boxes.BigEndian(0, 4);
            var start = size == 1 ? 16 : 8;
            size = size switch
            {
                0 => boxes.Length,
                1 => boxes.BigEndian(8, 8),
                _ => size,
            };
            if (size < start || depth > MaxDepth)
            {
                throw Bytes.Damaged;
            }

            var type = Encoding.Latin1.GetString(boxes[4..8]);
            if (isWanted?.Invoke(type) != false)
            {
                Read(type, boxes.UpTo(size).From(start), depth + 1);
            }

            boxes = boxes.From(size);
        }
    }

    private void Read(string type, ReadOnlySpan<byte> box, int depth)
    {
        switch (type)
        {
            case "trak":
                _parts.Add(_parts.Count < Track.Most ? new() : throw Bytes.Damaged);
                ReadBoxes(box, depth);
                break;
            case "moov" or "mdia" or "minf" or "edts" or "mvex" or "moof" or "traf" or "wave":
                ReadBoxes(box, depth);
                break;
            case "stbl":
                // Chromium names the codec after the tables.
                ReadBoxes(box, depth, inner => inner == "stsd");
                ReadBoxes(box, depth, inner => inner != "stsd");
                break;
            case "mvhd":
                _movieRate = ReadTimes(box);
                break;
            case "mdhd":
                Current.Rate = ReadTimes(box);
                break;
            case "tkhd":
                Current.Id = box.BigEndian(4 + (2 * TimeBytes(box)), 4);
                break;
            case "elst":
                ReadEdits(box);
                break;
            case "stsd":
                ReadDescription(box, depth);
                break;
            case "esds":
                Current.Track = Current.Track is null ? AacOf(box) : throw Bytes.Damaged;
                break;
            case "stts":
                for (var entry = 0L; entry < box.BigEndian(4, 4); entry++)
                {
                    Current.Ticks += (double)box.BigEndian(8 + (8 * entry), 4) * box.BigEndian(12 + (8 * entry), 4);
                }

                // Decoders take a track of one tick a packet for bare samples, and then go by its chunks and not by the packets' sizes.
                if (Current.Track is not null && box.BigEndian(4, 4) == 1 && (int)box.BigEndian(12, 4) <= 1)
                {
                    throw Bytes.Damaged;
                }

                break;
            case "stsz":
                AddPackets(
                    Current,
                    box.BigEndian(8, 4),
                    box.BigEndian(4, 4),
                    box[12..],
                    box.BigEndian(4, 4) == 0 ? 4 : 0
                );
                break;
            case "trex" when _defaults.Count < Track.Most:
                _defaults.TryAdd(box.BigEndian(4, 4), (box.BigEndian(12, 4), box.BigEndian(16, 4)));
                break;
            case "tfhd":
                StartFragment(box);
                break;
            case "trun":
                ReadRun(box);
                break;
            case "cmov" or "stz2" or "trex":
                throw Bytes.OtherCodec;

            // Decoders take a table of packets from within any other box too, and play what it lists.
            case not "mdat"
                when box.IndexOf("stsz\0"u8) >= 0
                    || box.IndexOf("stts\0"u8) >= 0
                    || box.IndexOf("trun\0"u8) >= 0
                    || box.IndexOf("elst\0"u8) >= 0:
                throw Bytes.Damaged;
        }
    }

    /// <summary>Gives the ticks in a second. A duration of all ones is unknown.</summary>
    private long ReadTimes(ReadOnlySpan<byte> box)
    {
        var width = TimeBytes(box);
        var rate = Math.Max(1, box.BigEndian(4 + (2 * width), 4));
        var ticks = box.BigEndian(8 + (2 * width), width);
        _stated = Math.Max(_stated, ticks == uint.MaxValue ? 0 : (double)ticks / rate);
        return rate;
    }

    private void ReadEdits(ReadOnlySpan<byte> box)
    {
        var width = TimeBytes(box);
        for (var entry = 0L; entry < box.BigEndian(4, 4); entry++)
        {
            Current.Edits++;
            Current.EditedTicks += Math.Max(0, box.BigEndian(8 + (entry * ((2 * width) + 4)), width));
        }
    }

    private void ReadDescription(ReadOnlySpan<byte> box, int depth)
    {
        var entry = box.From(8);
        switch (Encoding.Latin1.GetString(entry.From(4).UpTo(4)))
        {
            case "avc1"
            or "avc3"
            or "hvc1"
            or "hev1"
            or "vp09"
            or "av01"
            or "mp4v"
            or "jpeg"
            or "text"
            or "tx3g"
            or "mebx"
            or "mett"
            or "tmcd":
                break;
            case "mp4a" when box.BigEndian(4, 4) == 1:
                // QuickTime's versions of the entry are longer.
                ReadBoxes(
                    entry.From(
                        entry.BigEndian(16, 2) switch
                        {
                            1 => 52,
                            2 => 72,
                            _ => 36,
                        }
                    ),
                    depth
                );
                _ = Current.Track ?? throw Bytes.OtherCodec;
                break;
            case "Opus" when box.BigEndian(4, 4) == 1 && Current.Track is null:
                Current.Track = new OpusTrack();
                break;
            default:
                throw Bytes.OtherCodec;
        }

        Current.IsDescribed = true;
    }

    /// <summary>Its flags say which fields follow the track's id.</summary>
    private void StartFragment(ReadOnlySpan<byte> box)
    {
        var flags = (uint)box.BigEndian(0, 4);
        var id = box.BigEndian(4, 4);
        var usual = _defaults.GetValueOrDefault(id);
        var at = 8 + (8 * (flags & 1)) + (2 * (flags & 2));
        _fragment = (
            _parts.FindAll(part => part.Id == id) is [var only] ? only : throw Bytes.Damaged,
            (flags & 8) == 0 ? usual.Ticks : box.BigEndian(at, 4),
            (flags & 0x10) == 0 ? usual.Bytes : box.BigEndian(at + ((flags & 8) / 2), 4)
        );
    }

    /// <summary>Its flags say which fields it has once, and which for each packet: first the ticks, and then the size.</summary>
    private void ReadRun(ReadOnlySpan<byte> box)
    {
        var (part, ticks, bytes) = _fragment ?? throw Bytes.Damaged;
        var flags = (uint)box.BigEndian(0, 4);
        var count = box.BigEndian(4, 4);
        var rows = box.From(8 + (4 * BitOperations.PopCount(flags & 5)));
        var stride = 4 * BitOperations.PopCount(flags & 0xF00);
        var hasTicks = (flags & 0x100) != 0;
        part.Ticks += hasTicks ? 0 : (double)count * ticks;
        for (var row = 0L; hasTicks && row < count; row++)
        {
            part.Ticks += rows.BigEndian(row * stride, 4);
        }

        AddPackets(part, count, bytes, rows.From(hasTicks ? 4 : 0), (flags & 0x200) == 0 ? 0 : stride);
    }

    /// <param name="stride">0 where all have the one size.</param>
    private static void AddPackets(Part part, long count, long bytesEach, ReadOnlySpan<byte> sizes, int stride)
    {
        var track = part.IsDescribed ? part.Track : throw Bytes.Damaged;
        track?.AddUnseen(stride == 0 ? count : 0, bytesEach);
        for (var row = 0L; stride > 0 && row < count; row++)
        {
            var size = sizes.BigEndian(row * stride, 4);
            track?.AddUnseen(1, size);
        }
    }

    private sealed class Part
    {
        public long Id { get; set; }

        public bool IsDescribed { get; set; }

        /// <summary>Null for one that is no audio.</summary>
        public Track? Track { get; set; }

        public long Rate { get; set; } = 1;

        public double Ticks { get; set; }

        public long Edits { get; set; }

        public double EditedTicks { get; set; }

        /// <summary>Each edit can play the whole track again.</summary>
        public AudioLength LengthAt(long movieRate) =>
            Track?.Length is { } length
                ? new(length.Counted, length.Most * Math.Max(1, Edits), Math.Max(Ticks / Rate, EditedTicks / movieRate))
                : default;
    }
}
