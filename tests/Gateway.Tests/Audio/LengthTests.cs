using System.Buffers.Binary;
using System.Text;
using Minter.Gateway.Formats.Audio;
using Sound = Minter.Gateway.Formats.Audio.Recording;

namespace Minter.Tests.Gateway.Audio;

/// <summary>Each recording lasts three seconds, and encoders pad that a little.</summary>
public sealed class LengthTests
{
    public static TheoryData<string> Names => [.. Recordings.Names];

    [Theory]
    [MemberData(nameof(Names))]
    public void What_ffmpeg_writes_is_measured(string name) =>
        Assert.InRange(LengthOf(Recordings.Named(name)).Measured, 3, 3.15);

    /// <summary>The lie is written this many bytes after the sign.</summary>
    [Theory]
    [InlineData("pcm.wav", "data", 4, "00000000")]
    [InlineData("pcm.wav", "data", 4, "10000000")]
    [InlineData("pcm.wav", "fmt ", 16, "00000010FF00")]
    [InlineData("varying.mp3", "Xing", 8, "00000001")]
    [InlineData("silent.flac", "fLaC", 22, "00000001")]
    [InlineData("silent.flac", "fLaC", 18, "BB80")]
    [InlineData("opus.ogg", "OggS", 6, "0100000000000000")]
    [InlineData("vorbis.ogg", "OggS", 6, "0100000000000000")]
    [InlineData("video.webm", "\u0044\u0089\u0088", 3, "3FF0000000000000")]
    [InlineData("phone.m4a", "mdhd", 16, "7FFFFFFF00000001")]
    [InlineData("phone.m4a", "stts", 16, "00000001")]
    [InlineData("browser.mp4", "tfhd", 12, "00000001")]
    public void A_header_that_claims_less_is_not_believed(string name, string sign, int offset, string lie) =>
        Assert.InRange(LengthOf(Patched(name, sign, offset, lie)).Counted, 3, 3.3);

    [Theory]
    [InlineData("varying.mp3", "Xing", 8, "00100000")]
    [InlineData("silent.flac", "fLaC", 22, "10000000")]
    [InlineData("video.webm", "\u0044\u0089\u0088", 3, "4170000000000000")]
    [InlineData("phone.m4a", "mdhd", 20, "7FFFFFFF")]
    public void A_header_that_claims_more_counts_since_a_provider_may_bill_by_it(
        string name,
        string sign,
        int offset,
        string lie
    ) => Assert.True(LengthOf(Patched(name, sign, offset, lie)).Measured > 10_000);

    [Fact]
    public void The_codec_may_be_named_after_the_tables_as_chromium_does()
    {
        var file = Recordings.Named("phone.m4a");
        Range BoxOf(string type)
        {
            var start = file.AsSpan().IndexOf(Encoding.ASCII.GetBytes(type)) - 4;
            return start..(start + BinaryPrimitives.ReadInt32BigEndian(file.AsSpan(start)));
        }

        var codec = BoxOf("stsd");
        var end = BoxOf("stbl").End;

        Assert.Equal(
            LengthOf(file),
            LengthOf([.. file[..codec.Start], .. file[codec.End..end], .. file[codec], .. file[end..]])
        );
    }

    [Fact]
    public void Frames_that_are_passed_off_as_one_packet_are_within_the_bound_or_refused()
    {
        Assert.True(LengthOf(Patched("phone.m4a", "stsz", 8, "000003E800000007")).Most >= 3);
        Assert.Throws<InvalidDataException>(() => LengthOf(Patched("phone.m4a", "stsz", 8, "00001B5800000001")));
    }

    [Theory]
    [InlineData("constant.mp3")]
    [InlineData("silent.flac")]
    [InlineData("opus.ogg")]
    [InlineData("pcm.wav")]
    public void Files_that_are_joined_count_in_full(string name) =>
        Assert.True(LengthOf([.. Recordings.Named(name), .. Recordings.Named(name)]).Measured > 5.99);

    [Fact]
    public void An_MP3_is_not_much_lengthened_by_a_tag_in_its_midst_or_a_picture_at_its_end()
    {
        var cover = new byte[30_000];
        new Random(1).NextBytes(cover);
        var mp3 = Recordings.Named("varying.mp3");

        Assert.InRange(LengthOf([.. mp3, .. mp3, .. "APETAGEX"u8, .. cover]).Counted, 6, 7);
    }

    [Fact]
    public void Tags_round_a_recording_do_not_lengthen_it()
    {
        byte[] picture = [.. "ID3\u0003\0\0\0\u0010\0\0"u8, .. new byte[16 << 14]];

        Assert.InRange(LengthOf([.. picture, .. Recordings.Named("constant.mp3")]).Bound, 3, 7);
        Assert.Equal(30, LengthOf([.. Recordings.Wav(30), .. "LIST\u0004\0\0\0INFO"u8]).Measured);
    }

    [Fact]
    public void Audio_that_hides_from_the_count_is_refused()
    {
        byte[] mp3InWav = [.. Recordings.Wav(0), .. Recordings.Named("constant.mp3")];
        byte[] pagesAfterJunk = [.. Recordings.Named("opus.ogg"), 0, .. Recordings.Named("opus.ogg")];
        byte[] clusterInPadding = [.. Recordings.Named("browser.webm"), 0xEC, 0x85, 0x1F, 0x43, 0xB6, 0x75, 0xFF];
        var tableInUnknownBox = Patched("browser.mp4", "traf", 0, Convert.ToHexString("udta"u8));

        byte[] aacInWav =
        [
            .. Recordings.Wav(1),
            .. Enumerable.Repeat(Convert.FromHexString("FFF16C40017FFC01182007"), 200).SelectMany(frame => frame),
        ];
        var packetsOfOneTick = Patched("phone.m4a", "stts", 8, "000000010000008200000001");
        var oddFirstFrame = Patched("constant.mp3", "Info", 4, "00000000");
        oddFirstFrame[oddFirstFrame.AsSpan().IndexOf((byte)0xFF) + 3] ^= 1;

        Assert.All(
            [mp3InWav, aacInWav, pagesAfterJunk, clusterInPadding, tableInUnknownBox, packetsOfOneTick, oddFirstFrame],
            file => Assert.Throws<InvalidDataException>(() => LengthOf(file))
        );
    }

    private static AudioLength LengthOf(byte[] file) => Sound.Read(file).Length;

    private static byte[] Patched(string name, string sign, int offset, string hex)
    {
        var file = Recordings.Named(name);
        var text = Encoding.Latin1.GetString(file);
        Assert.Contains(sign, text, StringComparison.Ordinal);
        for (
            var at = text.IndexOf(sign, StringComparison.Ordinal);
            at >= 0;
            at = text.IndexOf(sign, at + 1, StringComparison.Ordinal)
        )
        {
            Convert.FromHexString(hex).CopyTo(file, at + offset);
        }

        return file;
    }
}
