namespace Minter.Gateway.Formats.Audio;

/// <summary>An audio file, known by its first bytes and never by its name.</summary>
/// <param name="Extensions">Those that its container goes by, the usual one first.</param>
internal sealed record Recording(AudioLength Length, string MediaType, params string[] Extensions)
{
    /// <summary>Whether a decoder can find more in its packets than was counted, so that only the provider can tell its length.</summary>
    public bool MayHideFrames => Extensions[0] is "m4a" or "ogg" or "webm" && Length.Most > Length.Counted;

    /// <exception cref="InvalidDataException">Its length cannot be told. The message completes "because …".</exception>
    public static Recording Read(ReadOnlySpan<byte> file) =>
        Measure(AfterTags(file)) is { Length.Bound: > 0 } recording
            ? recording
            : throw new InvalidDataException("it has no audio in it");

    private static Recording Measure(ReadOnlySpan<byte> audio) =>
        audio switch
        {
            [] => throw new InvalidDataException("it is empty"),
            _ when audio.StartsWith("RIFF"u8) => new(Wav.Measure(audio), "audio/wav", "wav"),
            _ when audio.StartsWith("fLaC"u8) => new(Flac.Measure(audio), "audio/flac", "flac"),
            _ when audio.StartsWith("OggS"u8) => new(Ogg.Measure(audio), "audio/ogg", "ogg"),
            [0x1A, 0x45, 0xDF, 0xA3, ..] => new(WebM.Measure(audio), "audio/webm", "webm"),
            [_, _, _, _, .. var rest] when rest.StartsWith("ftyp"u8) => new(
                Mp4.Measure(audio),
                "audio/mp4",
                "m4a",
                "mp4"
            ),
            _ when Mp3.Starts(audio) => new(Mp3.Measure(audio), "audio/mpeg", "mp3"),
            _ => throw new InvalidDataException("it does not start as an audio file of a known kind"),
        };

    /// <summary>ID3 tags can stand before any container.</summary>
    private static ReadOnlySpan<byte> AfterTags(ReadOnlySpan<byte> file)
    {
        while (file is [(byte)'I', (byte)'D', (byte)'3', < 0xFF, < 0xFF, var flags, < 0x80, < 0x80, < 0x80, < 0x80, ..])
        {
            var footer = file[3] == 4 && (flags & 0x10) != 0 ? 10 : 0;
            file = file.From(10 + footer + ((file[6] << 21) | (file[7] << 14) | (file[8] << 7) | file[9]));
        }

        return file;
    }
}
