using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Minter.Demo;

/// <summary>One request to the simulated provider, and the means to answer it.</summary>
internal sealed class SimulatedCall(HttpContext http, JsonObject request, TimeProvider time, TimeSpan wordDelay)
{
    private const int BytesPerToken = 4;

    /// <summary>A longer string is taken for an image, which costs the same whatever its size.</summary>
    private const int MostTokensOfAString = 20_000;

    public JsonObject Request => request;

    public string? Model => (string?)request["model"];

    public bool IsStream => (bool?)request["stream"] == true;

    public long Now => time.GetUtcNow().ToUnixTimeSeconds();

    public long InputTokens { get; } = Math.Max(1, CountTokens(request));

    public static string NewId(string prefix) => prefix + RandomNumberGenerator.GetHexString(24, lowercase: true);

    /// <summary>The text of a message's content, be it a string or a list of parts.</summary>
    public static string TextOf(JsonNode? content) =>
        content switch
        {
            JsonValue text => text.ToString(),
            JsonArray parts => string.Join(' ', parts.Select(TextOf)),
            JsonObject part => TextOf(part["text"] ?? part["content"]),
            _ => "",
        };

    public JsonNode? LastOf(string list) =>
        request[list] is JsonArray items
            ? items.LastOrDefault()
            : throw new FormatException($"`{list}` must be a list.");

    public Task SendAsync(object reply) => http.Response.WriteAsJsonAsync(reply);

    /// <summary>Sends one event, named for its <c>type</c> if it has one.</summary>
    public Task EmitAsync(object data)
    {
        var json = data as JsonNode ?? JsonSerializer.SerializeToNode(data)!;
        return EmitLinesAsync($"{(json["type"] is { } type ? $"event: {type}\n" : "")}data: {json.ToJsonString()}");
    }

    public Task EmitLinesAsync(string lines)
    {
        if (!http.Response.HasStarted)
        {
            http.Response.ContentType = "text/event-stream";
        }

        return http.Response.WriteAsync($"{lines}\n\n");
    }

    /// <summary>Sends an event for each piece, at the pace of a model.</summary>
    public async Task EmitEachAsync(IEnumerable<string> pieces, Func<string, object> toEvent)
    {
        foreach (var piece in pieces)
        {
            await Task.Delay(wordDelay, time);
            await EmitAsync(toEvent(piece));
        }
    }

    private static long CountTokens(JsonNode? node) =>
        node switch
        {
            JsonObject members => members.Sum(member => CountTokens(member.Value)),
            JsonArray items => items.Sum(CountTokens),
            JsonValue value => Math.Min(
                MostTokensOfAString,
                (value.ToString().Length + BytesPerToken - 1) / BytesPerToken
            ),
            _ => 0,
        };
}
