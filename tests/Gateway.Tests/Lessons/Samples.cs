using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Minter.Tests.Gateway.Lessons;

internal static class Samples
{
    /// <summary>Each is 301 by 203 pixels, and was written by Pillow.</summary>
    public static string ImageFolder =>
        Path.Combine(TestEnvironment.RepositoryRoot, "tests", "Gateway.Tests", "Lessons", "Images");

    /// <summary>A real PNG whose header states this size.</summary>
    public static byte[] Png(int width, int height)
    {
        var png = File.ReadAllBytes(Path.Combine(ImageFolder, "plain.png"));
        BinaryPrimitives.WriteInt32BigEndian(png.AsSpan(16), width);
        BinaryPrimitives.WriteInt32BigEndian(png.AsSpan(20), height);
        return png;
    }

    /// <param name="isPacked">Whether the pages stand in a compressed stream, as LaTeX writes them.</param>
    public static byte[] Pdf(int pages = 1, bool isPacked = false)
    {
        var objects = Encoding.ASCII.GetBytes(
            "<</Type /Pages>>" + string.Concat(Enumerable.Repeat("<</Type /Page/Parent 1 0 R>>", pages))
        );
        if (!isPacked)
        {
            return [.. "%PDF-1.4\n"u8, .. objects, .. "%%EOF"u8];
        }

        using var packed = new MemoryStream();
        using (var packer = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            packer.Write(objects);
        }

        return
        [
            .. "%PDF-1.5\n<</Type/ObjStm/Filter/FlateDecode>>\nstream\n"u8,
            .. packed.ToArray(),
            .. "\nendstream\n%%EOF"u8,
        ];
    }

    public static string DataUrl(byte[] bytes, string type = "image/png") =>
        $"data:{type};base64,{Convert.ToBase64String(bytes)}";

    public static string ImagePart(string url, string detail = "auto") =>
        $$$"""{"type":"image_url","image_url":{"url":"{{{url}}}","detail":"{{{detail}}}"}}""";

    public static string PdfPart(int pages = 1) =>
        $$$"""{"type":"file","file":{"filename":"a.pdf","file_data":"{{{DataUrl(Pdf(pages), "application/pdf")}}}"}}""";

    public static string ChatWith(params IEnumerable<string> parts) => Expect.ChatOf($"[{string.Join(',', parts)}]");
}
