using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Net.Http.Headers;
using Minter.Gateway.Errors;

namespace Minter.Gateway.Formats.Audio;

internal readonly record struct FormPart(string Name, string? FileName, int From, int Length);

/// <summary>Finds the parts of <c>multipart/form-data</c> where they lie, so that a file is never copied.</summary>
internal static partial class Form
{
    private const int MaxParts = 256;
    private const int MaxHeaderBytes = 4096;

    private static RefusedException Malformed =>
        new(
            Refuse.Invalid(
                "The form is cut off or malformed. Let your client write the body and its `Content-Type`, and send it again."
            )
        );

    /// <summary>Null for another type.</summary>
    public static string? BoundaryOf(string? contentType) =>
        MediaTypeHeaderValue.TryParse(contentType, out var type)
        && type.MediaType.Equals("multipart/form-data", StringComparison.OrdinalIgnoreCase)
        && HeaderUtilities.RemoveQuotes(type.Boundary) is { Length: > 0 and <= 256 } boundary
            ? boundary.Value
            : null;

    public static List<FormPart> PartsOf(ReadOnlySpan<byte> body, string boundary)
    {
        ReadOnlySpan<byte> between = Encoding.UTF8.GetBytes($"\r\n--{boundary}");
        List<FormPart> parts = [];
        var at = body.StartsWith(between[2..]) ? between.Length - 2 : Find(body, between) + between.Length;
        while (!body[at..].StartsWith("--"u8))
        {
            if (parts.Count == MaxParts)
            {
                throw new RefusedException(Refuse.Invalid($"The form has more than {MaxParts} parts. Leave some out."));
            }

            var part = body.Slice(at, Find(body[at..], between));
            var headerBytes = Find(part[..Math.Min(part.Length, MaxHeaderBytes)], "\r\n\r\n"u8) + 4;
            var headers = Encoding.UTF8.GetString(part[..headerBytes]);
            parts.Add(
                new(
                    Parameter(headers, "name") ?? throw Malformed,
                    Parameter(headers, "filename"),
                    at + headerBytes,
                    part.Length - headerBytes
                )
            );
            at += part.Length + between.Length;
        }

        return parts;
    }

    private static int Find(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> sign) =>
        bytes.IndexOf(sign) is >= 0 and var at ? at : throw Malformed;

    private static string? Parameter(string headers, string name) =>
        Parameters()
            .Matches(Disposition().Match(headers).Value)
            .FirstOrDefault(found => found.Groups["name"].Value.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?.Groups["value"]
            .Value;

    [GeneratedRegex(@"\nContent-Disposition:[^\r\n]*", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Disposition();

    [GeneratedRegex("""; *(?<name>\w+)=("(?<value>[^"]*)"|(?<value>[^; ]*))""", RegexOptions.ExplicitCapture)]
    private static partial Regex Parameters();
}
