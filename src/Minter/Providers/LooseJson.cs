using System.Globalization;
using System.Text.Json;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Providers;

/// <summary>Reads a provider's JSON without trusting its shape: what is missing or of another kind is null.</summary>
internal static class LooseJson
{
    public static JsonElement Parse(string text)
    {
        try
        {
            return JsonElement.Parse(text);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    public static JsonElement At(this JsonElement json, params ReadOnlySpan<string> path)
    {
        try
        {
            foreach (var name in path)
            {
                json =
                    json.ValueKind == JsonValueKind.Object && json.TryGetProperty(name, out var inner)
                        ? inner
                        : default;
            }

            return json;
        }
        catch (InvalidOperationException)
        {
            // A name holds half of a surrogate pair.
            return default;
        }
    }

    public static bool IsAbsent(this JsonElement json) =>
        json.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null;

    public static IEnumerable<JsonElement> Values(this JsonElement json) =>
        json.ValueKind == JsonValueKind.Object ? json.EnumerateObject().Select(member => member.Value) : [];

    public static IEnumerable<JsonElement> Items(this JsonElement json) =>
        json.ValueKind == JsonValueKind.Array ? json.EnumerateArray() : [];

    public static string? Text(this JsonElement json)
    {
        try
        {
            return json.ValueKind == JsonValueKind.String ? json.GetString() : null;
        }
        catch (InvalidOperationException)
        {
            // It holds half of a surrogate pair.
            return null;
        }
    }

    /// <summary>Also for a number in a string, as OpenRouter writes prices.</summary>
    public static decimal? Number(this JsonElement json) =>
        decimal.TryParse(
            json.ValueKind == JsonValueKind.Number ? json.GetRawText() : json.Text(),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out var number
        )
            ? number
            : null;

    public static long? Count(this JsonElement json) =>
        json.Number() is >= 0 and <= int.MaxValue and var count ? (long)count : null;

    /// <summary>A count of tokens that a workshop file can have.</summary>
    public static long? Tokens(this JsonElement json) =>
        json.Count() is > 0 and <= ModelList.MaxTokens and var tokens ? tokens : null;
}
