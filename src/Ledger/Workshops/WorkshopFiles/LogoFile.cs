using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Reads a logo. Everyone can fetch it, so only what is a picture by its content is taken.</summary>
internal static partial class LogoFile
{
    private const int MaxBytes = 2 * 1024 * 1024;

    public static Parsed<Logo> Load(string workshopFile, string path)
    {
        try
        {
            var file = new FileInfo(Path.Combine(Path.GetDirectoryName(workshopFile) ?? "", path));
            var content = StartOf(file);
            if (content.Length > MaxBytes)
            {
                return new Invalid($"{path} is larger than 2 MB. Save a smaller one; it is shown 32 pixels high.");
            }

            return MediaTypeOf(content) is { } type
                ? new Logo(content, type, Convert.ToHexStringLower(SHA256.HashData(content), 0, 6))
                : new Invalid($"{path} is not a PNG, JPEG, GIF, WebP or SVG picture. Save it as one.");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return new Invalid(
                $"{path} cannot be read. Put it beside the workshop file, and then save the workshop file again."
            );
        }
    }

    /// <summary>At most one byte more than a logo may have. A link's own length says nothing of what it leads to.</summary>
    private static byte[] StartOf(FileInfo file)
    {
        // A device or a pipe reports a length of 0, and opening it may never end.
        if ((file.ResolveLinkTarget(returnFinalTarget: true) ?? file) is FileInfo { Exists: true, Length: 0 })
        {
            return [];
        }

        using var reader = new BinaryReader(file.OpenRead());
        return reader.ReadBytes(MaxBytes + 1);
    }

    private static string? MediaTypeOf(ReadOnlySpan<byte> content) =>
        content switch
        {
            [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => "image/png",
            [0xFF, 0xD8, 0xFF, ..] => "image/jpeg",
            _ when content.StartsWith("GIF8"u8) => "image/gif",
            { Length: > 12 } when content.StartsWith("RIFF"u8) && content[8..].StartsWith("WEBP"u8) => "image/webp",
            _ when Svg().IsMatch(Encoding.UTF8.GetString(content)) => "image/svg+xml",
            _ => null,
        };

    [GeneratedRegex(@"\A\uFEFF?\s*(<[?!].*)?<svg[\s>]", RegexOptions.Singleline)]
    private static partial Regex Svg();
}
