namespace Minter.Gateway.Formats.Audio;

/// <summary>Pages of Opus or Vorbis packets (RFC 3533).</summary>
internal static class Ogg
{
    private const int HeaderBytes = 27;

    private static ReadOnlySpan<byte> Sign => "OggS\0"u8;

    public static AudioLength Measure(ReadOnlySpan<byte> file)
    {
        List<Part> parts = [];
        Dictionary<long, Part> latest = [];
        var pages = 0;
        var page = file;
        for (; page.StartsWith(Sign) && page.Length > HeaderBytes; pages++)
        {
            var sizes = page[HeaderBytes..].UpTo(page[HeaderBytes - 1]);
            var body = page[(HeaderBytes + sizes.Length)..];
            var serial = page.LittleEndian(14, 4);
            if ((page[5] & 2) != 0 || !latest.TryGetValue(serial, out var part))
            {
                part = latest[serial] = parts.Count < Track.Most ? new(TrackOf(body)) : throw Bytes.Damaged;
                parts.Add(part);
            }

            // A packet goes on for as long as its pieces have 255 bytes.
            part.IsInPacket &= (page[5] & 1) != 0;
            foreach (var size in sizes)
            {
                if (!part.IsInPacket && body.Length >= size)
                {
                    part.Track.Add(body[..size]);
                }

                part.IsInPacket = size == 255;
                body = body.From(size);
            }

            part.Note(page.LittleEndian(6, 8));
            page = body;
        }

        // After a bad page, a decoder looks for the next one anywhere.
        return file.Count(Sign) == pages + (page.StartsWith(Sign) ? 1 : 0)
            ? parts.Aggregate(default(AudioLength), (sum, part) => sum + part.Length)
            : throw Bytes.Damaged;
    }

    private static Track TrackOf(ReadOnlySpan<byte> header) =>
        header.StartsWith("OpusHead"u8) ? new OpusTrack()
        : header.StartsWith(VorbisTrack.Sign) ? new VorbisTrack(header)
        : throw Bytes.OtherCodec;

    private sealed class Part(Track track)
    {
        private long _first;
        private long _last;

        public Track Track => track;

        public bool IsInPacket { get; set; }

        public AudioLength Length => track.Length with { Stated = (double)(_last - _first) / track.Rate };

        /// <summary>A recording of a broadcast does not start at 0.</summary>
        public void Note(long position)
        {
            if (position > 0 && _last == 0)
            {
                _first = (long)Math.Max(0, position - (track.Length.Counted * track.Rate));
            }

            _last = Math.Max(_last, position);
        }
    }
}
