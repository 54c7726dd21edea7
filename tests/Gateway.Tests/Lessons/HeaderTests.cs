using System.Text;
using System.Text.Json;
using Minter.Gateway.Reading;

namespace Minter.Tests.Gateway.Lessons;

/// <summary>The readers of images' sizes and of PDFs' pages.</summary>
public sealed class HeaderTests
{
    private static readonly ImageSize SampleSize = new(301, 203);

    public static TheoryData<string> Images { get; } =
    [.. Directory.GetFiles(Samples.ImageFolder).Select(path => Path.GetFileName(path)).Order()];

    [Theory]
    [MemberData(nameof(Images))]
    public void An_image_has_its_size_however_a_client_writes_its_base64(string name)
    {
        var bytes = Read(name);
        var plain = Convert.ToBase64String(bytes);
        string[] spellings =
        [
            plain,
            plain.TrimEnd('='),
            Samples.DataUrl(bytes),
            Samples.DataUrl(bytes).Replace("/", "\\/", StringComparison.Ordinal),
            JsonSerializer.Serialize(Convert.ToBase64String(bytes, Base64FormattingOptions.InsertLineBreaks))[1..^1],
        ];

        Assert.All(spellings, text => Assert.Equal(SampleSize, ImageSize.Of(DataOf(text))));
    }

    [Fact]
    public void A_size_behind_long_notes_is_found_and_that_of_a_preview_in_them_is_not_taken()
    {
        byte[] preview = [0xFF, 0xD8, 0xFF, 0xC0, 0, 11, 8, 0, 1, 0, 1, 1, 1, 0x11, 0, 0xFF, 0xDA, 0, 8];
        byte[] notes = [0xFF, 0xE1, 0xFF, 0xFF, .. preview, .. new byte[0xFFFD - preview.Length]];
        byte[] WithNotes(int count) =>
            [0xFF, 0xD8, .. Enumerable.Repeat(notes, count).SelectMany(it => it), .. Read("baseline.jpg")[2..]];

        Assert.Equal(SampleSize, ImageSize.Of(DataOf(Convert.ToBase64String(WithNotes(5)))));
        Assert.Null(ImageSize.Of(DataOf(Convert.ToBase64String(WithNotes(17)))));
    }

    [Fact]
    public void Of_two_sizes_in_a_header_the_larger_counts()
    {
        byte[] png = [.. Samples.Png(1, 1)[..33], .. Samples.Png(4000, 3000)[8..]];
        byte[] jpeg = [0xFF, 0xD8, 0xFF, 0xC0, 0, 11, 8, 0, 1, 0, 1, 1, 1, 0x11, 0, .. Read("baseline.jpg")[2..]];
        var gif = Read("animated.gif");
        ((byte[])[1, 0, 1, 0]).CopyTo(gif, 6);

        Assert.Equal(new(4000, 3000), ImageSize.Of(png));
        Assert.Equal(SampleSize, ImageSize.Of(jpeg));
        Assert.Equal(SampleSize, ImageSize.Of(gif));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(12, false)]
    [InlineData(12, true)]
    [InlineData(400, true)]
    public void A_PDF_is_estimated_by_its_pages_wherever_they_stand(int pages, bool isPacked)
    {
        byte[] afterScans = [.. "%PDF-1.5\n"u8, .. new byte[700_000], .. Samples.Pdf(pages, isPacked)];

        Assert.All([Samples.Pdf(pages, isPacked), afterScans], pdf =>
            Assert.Equal(pages * FileEstimate.PageTokens, TokensOf(DataOf(Convert.ToBase64String(pdf))))
        );
    }

    [Fact]
    public void Only_so_much_is_unpacked_for_all_files_of_a_request()
    {
        var packed = Convert.ToBase64String(Samples.Pdf(20_000, isPacked: true));
        var work = 0L;

        var estimates = Enumerable.Range(0, 100).Select(_ => FileEstimate.TokensOf(DataOf(packed), ref work)).ToList();

        Assert.Equal((8 << 20, FileEstimate.PageTokens), (work, estimates[^1]));
    }

    [Fact]
    public void Any_bytes_are_decoded_as_they_were_encoded_in_pieces_of_any_size()
    {
        var random = new Random(1);
        for (var round = 0; round < 300; round++)
        {
            var bytes = new byte[random.Next(3000)];
            random.NextBytes(bytes);
            var data = DataOf(
                JsonSerializer.Serialize(Convert.ToBase64String(bytes, Base64FormattingOptions.InsertLineBreaks))[1..^1]
            );
            List<byte> decoded = [];
            while (data.Read(new byte[random.Next(3, 2000)]) is { IsEmpty: false } piece)
            {
                decoded.AddRange(piece);
            }

            Assert.Equal(bytes, decoded);
        }
    }

    [Fact]
    public void A_damaged_file_gives_a_usable_size_or_none_and_never_a_fault()
    {
        var random = new Random(2);
        byte[][] files =
        [
            .. Directory.GetFiles(Samples.ImageFolder).Order().Select(File.ReadAllBytes),
            Samples.Pdf(3),
            Samples.Pdf(3, isPacked: true),
        ];
        var sized = 0;
        for (var round = 0; round < 30_000; round++)
        {
            var text = Encoding.ASCII.GetBytes(Convert.ToBase64String(Damaged(files[round % files.Length], random)));
            text = round % 7 == 0 ? Damaged(text, random) : text;

            var size = ImageSize.Of(new InlineData(text));

            sized += size is null ? 0 : 1;
            Assert.True(size is null or { Width: > 0 and <= 1 << 20, Height: > 0 and <= 1 << 20 });
            Assert.InRange(TokensOf(new(text)), FileEstimate.PageTokens, 10 * FileEstimate.PageTokens);
        }

        Assert.InRange(sized, 3000, 27_000);
    }

    private static long TokensOf(InlineData file)
    {
        var work = 0L;
        return FileEstimate.TokensOf(file, ref work);
    }

    private static byte[] Damaged(byte[] file, Random random)
    {
        var bytes = file[..(random.Next(3) == 0 ? random.Next(file.Length + 1) : file.Length)];
        for (var changes = random.Next(5); changes > 0 && bytes.Length > 0; changes--)
        {
            var reach = random.Next(2) == 0 ? Math.Min(48, bytes.Length) : bytes.Length;
            bytes[random.Next(reach)] = random.GetItems<byte>([0, 0xFF, 0x80, (byte)'\\', (byte)random.Next(256)], 1)[
                0
            ];
        }

        return bytes;
    }

    private static byte[] Read(string name) => File.ReadAllBytes(Path.Combine(Samples.ImageFolder, name));

    private static InlineData DataOf(string text) => new(Encoding.ASCII.GetBytes(text));
}
