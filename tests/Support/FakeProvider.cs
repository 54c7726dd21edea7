using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Minter.Tests.Support;

/// <summary>
/// An OpenAI-compatible upstream that keeps its own bill at $1 in and $10 out per million tokens.
/// It shares no code with Minter, so that it can judge it.
/// </summary>
public sealed class FakeProvider : IAsyncDisposable
{
    private WebApplication _server = null!;

    public string BaseUrl => $"{_server.Urls.First()}/v1";

    public ConcurrentQueue<FakeCall> Calls { get; } = new();

    public long InputTokens { get; set; } = 10;

    /// <summary>The length of an answer, unless the request's limit is lower.</summary>
    public long OutputTokens { get; set; } = 20;

    /// <summary>Replaces the usual answer.</summary>
    public Func<FakeCall, Task> Answer { get; set; } = call => call.CompleteChatAsync();

    public long BillNanos => Calls.Sum(call => call.BilledNanos);

    public static async Task<FakeProvider> StartAsync()
    {
        var provider = new FakeProvider();
        provider._server = await Loopback.ServeAsync(provider.HandleAsync);
        return provider;
    }

    /// <summary>The bill of the requests whose <c>user</c> field is this.</summary>
    public long BillOf(string user) => Calls.Where(call => call.User == user).Sum(call => call.BilledNanos);

    public async ValueTask DisposeAsync()
    {
        await _server.StopAsync(new CancellationToken(canceled: true));
        await _server.DisposeAsync();
    }

    private async Task HandleAsync(HttpContext http)
    {
        using var body = new MemoryStream();
        await http.Request.Body.CopyToAsync(body);
        var call = new FakeCall(http, body.ToArray(), InputTokens, OutputTokens);
        Calls.Enqueue(call);
        try
        {
            await Answer(call);
        }
        finally
        {
            call.End();
        }
    }
}

/// <summary>One request as the provider saw it.</summary>
public sealed class FakeCall(HttpContext http, byte[] bytes, long inputTokens, long outputTokens)
{
    private HttpContext? _http = http;

    public HttpContext Http => _http ?? throw new InvalidOperationException("The call has ended.");

    public string Target { get; } = http.Request.Path + http.Request.QueryString;

    public IReadOnlyDictionary<string, string> Headers { get; } =
        http.Request.Headers.ToDictionary(
            header => header.Key,
            header => header.Value.ToString(),
            StringComparer.OrdinalIgnoreCase
        );

    public byte[] Bytes => bytes;

    public JsonObject Body =>
        JsonNode.Parse(bytes, documentOptions: new JsonDocumentOptions { MaxDepth = 256 })!.AsObject();

    public string? User => (string?)Body["user"];

    public long? Limit =>
        Body is var body
            ? (long?)(body["max_tokens"] ?? body["max_completion_tokens"] ?? body["max_output_tokens"])
            : null;

    public long BilledNanos { get; private set; }

    public bool HasEnded => _http is null;

    /// <summary>Bills the whole answer at once, as a provider that has started on one does, and gives its usage.</summary>
    public JsonObject Bill()
    {
        var output = Math.Min(outputTokens, Limit ?? long.MaxValue) * ((long?)Body["n"] ?? 1);
        BilledNanos = (inputTokens * 1_000) + (output * 10_000);
        return new()
        {
            ["prompt_tokens"] = inputTokens,
            ["completion_tokens"] = output,
            ["total_tokens"] = inputTokens + output,
        };
    }

    /// <summary>Says "Hello from the fake provider.", or calls the first tool if the last message is not a tool's answer.</summary>
    /// <param name="midway">Awaited after billing, and in a stream after its first chunk.</param>
    public async Task CompleteChatAsync(Func<Task>? midway = null)
    {
        var (body, usage) = (Body, Bill());
        var tool =
            body["tools"] is JsonArray { Count: > 0 } tools
            && (string?)body["messages"]!.AsArray()[^1]!["role"] != "tool"
                ? tools[0]!["function"]!["name"]
                : null;
        var calls = tool is null
            ? null
            : $$$"""[{"index":0,"id":"call_1","type":"function","function":{"name":"{{{tool}}}","arguments":"{}"}}]""";
        var (head, finish) = (
            "\"id\":\"chatcmpl-1\",\"created\":1,\"model\":\"m-2026-01-01\"",
            tool is null ? "stop" : "tool_calls"
        );
        if ((bool?)body["stream"] != true)
        {
            await (midway?.Invoke() ?? Task.CompletedTask);
            var message = calls is null
                ? "\"content\":\"Hello from the fake provider.\""
                : $"\"content\":null,\"tool_calls\":{calls}";
            await JsonAsync(
                $$"""{{{head}},"object":"chat.completion","choices":[{"index":0,"message":{"role":"assistant",{{message}}},"finish_reason":"{{finish}}"}],"usage":{{usage.ToJsonString()}}}"""
            );
            return;
        }

        Task ChunkAsync(string delta, string reason = "null") =>
            EventAsync(
                $$"""{{{head}},"object":"chat.completion.chunk","choices":[{"index":0,"delta":{{{delta}}},"finish_reason":{{reason}}}]}"""
            );
        await ChunkAsync(
            calls is null
                ? "\"role\":\"assistant\",\"content\":\"Hello from \""
                : $"\"role\":\"assistant\",\"tool_calls\":{calls}"
        );
        await (midway?.Invoke() ?? Task.CompletedTask);
        await ChunkAsync(calls is null ? "\"content\":\"the fake provider.\"" : "", $"\"{finish}\"");
        if ((bool?)body["stream_options"]?["include_usage"] == true)
        {
            await EventAsync(
                $$"""{{{head}},"object":"chat.completion.chunk","choices":[],"usage":{{usage.ToJsonString()}}}"""
            );
        }

        await EventAsync("[DONE]");
    }

    public Task JsonAsync(string json, int status = 200)
    {
        (Http.Response.StatusCode, Http.Response.ContentType) = (status, "application/json");
        return Http.Response.WriteAsync(json);
    }

    public Task EventAsync(string data)
    {
        if (!Http.Response.HasStarted)
        {
            Http.Response.ContentType = "text/event-stream";
        }

        return Http.Response.WriteAsync($"data: {data}\n\n");
    }

    internal void End() => _http = null;
}
