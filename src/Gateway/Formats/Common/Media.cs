using System.Text.Json;
using System.Text.RegularExpressions;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Common;

/// <summary>Images and files are billed by what they show, not by their bytes.</summary>
internal static partial class Media
{
    private const int EnoughBytes = 4096;

    /// <summary>A URL or inline data, in a place meant for an image. Some providers take other media there too.</summary>
    public static Shape Image { get; } = Shapes.Value((ref reader, scan) => Count(ref reader, scan, isFile: false));

    public static Shape File { get; } = Shapes.Value((ref reader, scan) => Count(ref reader, scan, isFile: true));

    /// <summary>Anthropic gives the type of inline data in a field of its own.</summary>
    public static Shape ImageType { get; } = Shapes.Text((scan, type) => Classify($"data:{type}", scan, isFile: false));

    /// <summary>An object that has an image beside its <c>detail</c>.</summary>
    public static Shape WithDetail(Shape image) =>
        Shapes.Value(
            (ref reader, scan) =>
            {
                var isLow = reader.TokenType == JsonTokenType.StartObject && ByType.TextOf(reader, "detail"u8) == "low";
                var pictures = scan.Attachments.Pictures;
                var earlier = pictures.Count;
                image.Read(ref reader, scan);
                if (isLow && pictures.Count > earlier)
                {
                    pictures[^1] = pictures[^1] with { IsLowDetail = true };
                }
            }
        );

    private static void Count(ref Utf8JsonReader reader, RequestScan scan, bool isFile)
    {
        if (reader.TokenType != JsonTokenType.String)
        {
            throw scan.Invalid("must be a string.");
        }

        scan.TextBytes -= reader.ValueSpan.Length;
        var start = StartOf(ref reader);

        // What is padded beyond telling may be anything.
        isFile |= reader.ValueSpan.Length > EnoughBytes && start.Length < 100;

        // Base64 has no colon.
        var isInline = start.StartsWith("data:", StringComparison.Ordinal) || IsBase64().IsMatch(start);
        var data = new InlineData(scan.Sent(((int)reader.TokenStartIndex + 1)..((int)reader.BytesConsumed - 1)));
        var attached = scan.Attachments;
        if (Classify(start, scan, isFile))
        {
            attached.AddFile(data, isInline);
            return;
        }

        attached.Pictures.Add(
            attached.Pictures.Count < Attachments.MaxPictures
                ? new(isInline ? ImageSize.Of(data) : null, isInline, IsLowDetail: false)
                : throw scan.Invalid("is one image too many. A request may have 10,000.")
        );
    }

    /// <summary>
    /// Enough of a string to tell its kind, without decoding megabytes of it. Parsers of addresses pass over line breaks, tabs and
    /// spaces at the ends, so those cannot hide what it is.
    /// </summary>
    private static string StartOf(ref Utf8JsonReader reader)
    {
        var start =
            reader.ValueSpan.Length <= EnoughBytes
                ? reader.GetString()!
                : Escape().Replace(System.Text.Encoding.Latin1.GetString(reader.ValueSpan[..EnoughBytes]), Unescape);

        // The blanks of a PlainCopy are control characters too.
        return Control().Replace(start, "").Trim();
    }

    private static string Unescape(Match escape) =>
        escape.Value[1] switch
        {
            'u' when escape.Length > 2 => $"{(char)Convert.ToInt32(escape.Value[2..], 16)}",
            'n' or 't' or 'r' or 'f' or 'b' => "",
            var other => $"{other}",
        };

    /// <summary>True for a file.</summary>
    private static bool Classify(string start, RequestScan scan, bool isFile)
    {
        if (SoundOrVideo().IsMatch(start))
        {
            throw scan.Unsupported(
                "is sound or video, which is not available with a workshop key, because it is billed at another rate. "
                    + "Send text or images, or transcribe it first."
            );
        }

        isFile |= NotAnImage().IsMatch(start);
        if (isFile)
        {
            scan.Attachments.FileParam ??= scan.Path.ToString();
        }

        return isFile;
    }

    [GeneratedRegex("^[A-Za-z0-9+/]{16}")]
    private static partial Regex IsBase64();

    [GeneratedRegex(@"\p{Cc}")]
    private static partial Regex Control();

    [GeneratedRegex(@"\\u[0-9a-fA-F]{4}|\\.")]
    private static partial Regex Escape();

    [GeneratedRegex(
        @"^\s*(data:\s*(audio|video)/"
            + @"|https?://([a-z]+\.)?(youtube\.com|youtu\.be)/(watch|shorts|[\w-]{11}(\?|$))"
            + @"|https?://[^?#]*\.(mp3|mp4|m4a|wav|mov|webm|ogg|flac|mpeg)([?#]|$))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex SoundOrVideo();

    [GeneratedRegex(
        @"^\s*(data:(?!image/)|https?://[^?#]*\.pdf([?#]|$))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex NotAnImage();
}
