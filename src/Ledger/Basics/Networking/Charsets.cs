using System.Net.Http.Headers;
using System.Text;
using Minter.Ledger.Refusals;

namespace Minter.Ledger.Networking;

/// <summary>Judges the charset that a form or a JSON body states.</summary>
public static class Charsets
{
    public static Refusal Unsupported { get; } =
        new(
            400,
            RefusalCodes.InvalidRequest,
            "`Content-Type` names a charset that Minter does not support. Send UTF-8, with `charset=utf-8` or no charset."
        );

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
