using System.Globalization;
using System.Text.Json;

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
        foreach (var name in path)
        {
            json = json.ValueKind == JsonValueKind.Object && json.TryGetProperty(name, out var inner) ? inner : default;
        }

        return json;
    }

    public static IEnumerable<JsonElement> Items(this JsonElement json) =>
        json.ValueKind == JsonValueKind.Array ? json.EnumerateArray() : [];

    public static string? Text(this JsonElement json) =>
        json.ValueKind == JsonValueKind.String ? json.GetString() : null;

    /// <summary>Also for a number in a string, as OpenRouter writes prices.</summary>
    public static decimal? Number(this JsonElement json) =>
        json.ValueKind is JsonValueKind.Number or JsonValueKind.String
        && decimal.TryParse(json.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;

    public static long? Count(this JsonElement json) =>
        json.Number() is >= 0 and <= int.MaxValue and var count ? (long)count : null;
}
