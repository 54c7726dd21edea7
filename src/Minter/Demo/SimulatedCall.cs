using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Minter.Demo;

/// <summary>One request to the simulated provider, and the means to answer it.</summary>
internal sealed class SimulatedCall(HttpContext http, JsonObject request, TimeProvider time, TimeSpan wordDelay)
{
    private const int BytesPerToken = 4;

    private const int MostTokensOfAString = 20_000;
    private const int ImageTokens = 85;
    private const int PdfTokens = 1500;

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

    public async Task SendAsync(string type, byte[] bytes)
    {
        http.Response.ContentType = type;
        await http.Response.Body.WriteAsync(bytes);
    }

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

    /// <summary>An image or a PDF costs the same whatever its size.</summary>
    private static long FileTokens(string type) =>
        type.StartsWith("image/", StringComparison.Ordinal) ? ImageTokens : PdfTokens;

    private static long CountTokens(JsonNode? node) =>
        node switch
        {
            JsonObject source when $"{source["type"] as JsonValue}" == "base64" => FileTokens(
                $"{source["media_type"]}"
            ),
            JsonValue link
                when link.TryGetValue(out string? url)
                    && url.StartsWith("data:", StringComparison.Ordinal)
                    && url.Contains(";base64,", StringComparison.Ordinal) => FileTokens(url["data:".Length..]),
            JsonObject members => members.Sum(member => CountTokens(member.Value)),
            JsonArray items => items.Sum(CountTokens),
            JsonValue value => Math.Min(
                MostTokensOfAString,
                (value.ToString().Length + BytesPerToken - 1) / BytesPerToken
            ),
            _ => 0,
        };
}
