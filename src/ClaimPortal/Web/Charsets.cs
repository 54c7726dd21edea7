using System.Net.Http.Headers;
using System.Text;

namespace Minter.ClaimPortal.Web;

/// <summary>Judges the charset that a form states. JSON is read as UTF-8 whatever it states.</summary>
internal static class Charsets
{
    /// <summary>Any charset in use passes, since HTTP libraries put their own default, such as ISO-8859-1, on plain ASCII.</summary>
    public static bool IsUnsupported(string? contentType) =>
        contentType?.Contains("charset", StringComparison.OrdinalIgnoreCase) == true
        && MediaTypeHeaderValue.TryParse(contentType, out var type)
        && type.CharSet?.Trim('"', '\'') is { Length: > 0 } name
        && !IsKnown(name);

    private static bool IsKnown(string name)
    {
        try
        {
            // People also write utf8 and utf_8.
            return name.Replace("-", "", StringComparison.Ordinal)
                    .Replace("_", "", StringComparison.Ordinal)
                    .StartsWith("utf8", StringComparison.OrdinalIgnoreCase)
                || (CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name)) is not null;
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            return false;
        }
    }
}
