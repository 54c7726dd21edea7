using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Minter.Tests.Portal.Harness;

/// <summary>A chat service's webhook. It answers 400 to every body that the service's documentation does not allow.</summary>
internal sealed class FakeChat : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _texts = new();
    private WebApplication _server = null!;
    private string _service = "";

    public string Url => $"{_server.Urls.First()}/hook?key=a%2Fb";

    public List<string> Texts => [.. _texts];

    public string? LastLogin { get; private set; }

    public string? LastTarget { get; private set; }

    /// <summary>Gives the status with which a text is refused, or null.</summary>
    public Func<string, int?> Refuses { get; set; } = _ => null;

    public Dictionary<string, string> Variables =>
        new() { ["MINTER_WEBHOOK_URL"] = Url, ["MINTER_WEBHOOK_FORMAT"] = _service };

    public static async Task<FakeChat> StartAsync(string service = "slack")
    {
        var chat = new FakeChat { _service = service };
        chat._server = await Loopback.ServeAsync(chat.ReceiveAsync);
        return chat;
    }

    /// <summary>The text of the alert with this number, from 1.</summary>
    public async Task<string> ArrivedAsync(int number)
    {
        await Eventually.TrueAsync(() => _texts.Count >= number);
        return Texts[number - 1];
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private async Task ReceiveAsync(HttpContext http)
    {
        using var reader = new StreamReader(http.Request.Body);
        var json = await reader.ReadToEndAsync();
        var text = http.Request.HasJsonContentType()
            ? TextIn(JsonNode.Parse(json)!.AsObject(), Encoding.UTF8.GetByteCount(json))
            : null;
        LastLogin = http.Request.Headers.Authorization;
        LastTarget = http.Request.Path + http.Request.QueryString;
        if ((text is null ? 400 : Refuses(text)) is { } status)
        {
            http.Response.StatusCode = status;
            return;
        }

        _texts.Enqueue(text!);
        http.Response.StatusCode = _service switch
        {
            "discord" => 204,
            "teams" => 202,
            _ => 200,
        };
    }

    private string? TextIn(JsonObject body, int bytes) =>
        _service switch
        {
            "slack" => (string?)body["text"],

            // Discord would take a body that allows mentions, and then notify everyone.
            "discord" when body["allowed_mentions"]?["parse"] is JsonArray { Count: 0 } => (string?)body["content"]
                is { Length: > 0 and <= 2000 } content
                ? content
                : null,
            "google-chat" when body.Count == 1 && bytes <= 32_000 => (string?)body["text"],
            "teams" when (string?)body["type"] == "message" && bytes <= 28_000 => TextOfCard(body["attachments"]?[0]),
            _ => null,
        };

    private static string? TextOfCard(JsonNode? attachment) =>
        (string?)attachment?["contentType"] == "application/vnd.microsoft.card.adaptive"
        && attachment["content"] is { } card
        && ((string?)card["type"], (string?)card["version"]) is ("AdaptiveCard", "1.4")
        && card["body"]?[0] is { } block
        && ((string?)block["type"], (bool?)block["wrap"]) is ("TextBlock", true)
            ? (string?)block["text"]
            : null;
}
