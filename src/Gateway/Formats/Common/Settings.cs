using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Common;

/// <summary>A small part of a request that the gateway changes, and so parses into a tree and writes again.</summary>
internal static class Settings
{
    /// <summary>A tree takes many times its bytes.</summary>
    private const int MaxBytes = 16 << 10;

    public static JsonNode Read(ref Utf8JsonReader reader, RequestScan scan)
    {
        var start = (int)reader.TokenStartIndex;
        reader.Skip();
        var sent = scan.Sent(start..(int)reader.BytesConsumed);
        if (sent.Length > MaxBytes)
        {
            throw scan.Invalid("is longer than 16 KB. Leave out what is no setting.");
        }

        try
        {
            // Writing it once finds what could not be written later.
            var tree = JsonNode.Parse(
                sent,
                documentOptions: new() { AllowDuplicateProperties = false, MaxDepth = 16 }
            )!;
            return JsonNode.Parse(tree.ToJsonString())!;
        }
        catch (JsonException)
        {
            throw scan.Invalid("has a member twice, or is nested too deeply.");
        }
    }

    public static string? TextOf(JsonNode? node) => node?.GetValueKind() == JsonValueKind.String ? (string?)node : null;

    public static decimal? NumberOf(JsonNode? node) =>
        node is JsonValue value && value.TryGetValue(out decimal number) ? number : null;

    public static bool IsFalse(JsonNode? node) => node?.GetValueKind() == JsonValueKind.False;
}
