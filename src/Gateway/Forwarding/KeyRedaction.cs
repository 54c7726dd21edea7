using System.Text;
using System.Text.RegularExpressions;

namespace Minter.Gateway.Forwarding;

/// <summary>Takes the organizer's key out of a provider's error, which may quote it whole, in part, or masked.</summary>
internal static partial class KeyRedaction
{
    /// <summary>A word that has this many characters of the key's start or end is taken for a part of it.</summary>
    private const int Telling = 7;

    private const int MaskedEnd = 4;

    public static ReadOnlyMemory<byte> Apply(ReadOnlyMemory<byte> bytes, IReadOnlyList<string> secrets) =>
        secrets.Aggregate(bytes, Apply);

    private static ReadOnlyMemory<byte> Apply(ReadOnlyMemory<byte> bytes, string key)
    {
        if (key.Length <= Telling)
        {
            return bytes;
        }

        // Latin-1 keeps every byte as it is, also of a character that is cut in two.
        var text = Encoding.Latin1.GetString(bytes.Span).Replace(key, "[the key]", StringComparison.Ordinal);
        return Encoding.Latin1.GetBytes(
            Word().Replace(text, word => Betrays(word.Value, key) ? "[the key]" : word.Value)
        );
    }

    private static bool Betrays(string word, string key) =>
        word.StartsWith(key[..Telling], StringComparison.Ordinal)
        || (
            word.AsSpan().ContainsAny('*', '.')
            && word.TrimEnd('.').EndsWith(key[^MaskedEnd..], StringComparison.Ordinal)
        )
        || word.Contains(key[^Telling..], StringComparison.Ordinal);

    [GeneratedRegex(@"(?<!\\)[A-Za-z0-9*][A-Za-z0-9_*.-]{5,}")]
    private static partial Regex Word();
}
