using System.Text.Json.Nodes;

namespace Minter.Demo;

/// <summary>What the simulated model does, in any format: it searches or calls the first tool on offer, or else says what it is.</summary>
/// <param name="Pieces">A token each: words, or the tool's arguments.</param>
/// <param name="IsCut">Whether the output limit ended it.</param>
internal sealed record SimulatedAnswer(string[] Pieces, string? Tool, bool IsCut)
{
    /// <summary>A request with more tools than this is taken for a coding agent's. Those run commands, so none is called.</summary>
    private const int MostTools = 3;

    /// <summary>What it has searched the web for before it answers, if it was offered that.</summary>
    public string? Query { get; private init; }

    public string Text => string.Concat(Pieces);

    /// <param name="heard">The last message, or the tool's result.</param>
    public static SimulatedAnswer To(SimulatedCall call, string heard, bool isToolResult, JsonNode? limit)
    {
        var choice = call.Request["tool_choice"] is JsonObject chosen ? chosen["type"] : call.Request["tool_choice"];
        var tools =
            !isToolResult && (string?)choice != "none" && call.Request["tools"] is JsonArray { Count: <= MostTools } few
                ? few
                : [];
        var searches = tools.Any(offered => $"{offered?["type"]}".StartsWith("web_search", StringComparison.Ordinal));
        if (!searches && tools is [var first, ..] && (first?["function"] ?? first) is { } tool && (long?)limit > 0)
        {
            return new(
                [Example(tool["parameters"] ?? tool["input_schema"], depth: 0)?.ToJsonString() ?? "{}"],
                (string?)tool["name"],
                IsCut: false
            );
        }

        var quote = string.Concat(heard.EnumerateRunes().Take(120));
        var text =
            $"This is a simulated answer, and no model wrote it. {(isToolResult ? "The tool said" : "You said")}: \"{quote}\". "
            + "It came through the real gateway, which set money aside before the call and charges your key for the tokens used.";
        var words = text.Split(' ').Select((word, index) => index == 0 ? word : $" {word}").ToArray();
        var count = (int)Math.Min(words.Length, (long?)limit ?? words.Length);
        return new(words[..count], null, count < words.Length) { Query = searches ? quote : null };
    }

    /// <summary>A value that fits a simple JSON Schema.</summary>
    private static JsonNode? Example(JsonNode? schema, int depth) =>
        schema is not JsonObject rules || depth > 8
            ? null
            : (rules["enum"] as JsonArray)?.FirstOrDefault()?.DeepClone()
                ?? (string?)(rules["type"] is JsonArray types ? types.FirstOrDefault() : rules["type"]) switch
                {
                    "string" => "example",
                    "integer" or "number" => 1,
                    "boolean" => true,
                    "array" => new JsonArray(),
                    _ => new JsonObject(
                        (rules["properties"] as JsonObject ?? []).Select(property =>
                            KeyValuePair.Create(property.Key, Example(property.Value, depth + 1))
                        )
                    ),
                };
}
