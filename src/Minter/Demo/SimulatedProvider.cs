using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Minter.Demo;

/// <summary>A real HTTP upstream on loopback that speaks every API of the gateway, and is no model.</summary>
internal sealed class SimulatedProvider : IAsyncDisposable
{
    private readonly WebApplication _app;

    private SimulatedProvider(WebApplication app) => _app = app;

    public string BaseUrl => $"{_app.Urls.First()}/v1";

    public static async Task<SimulatedProvider> StartAsync(TimeProvider time, TimeSpan wordDelay)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = null)
            .UseUrls("http://127.0.0.1:0");
        builder.Services.AddSingleton<IHostLifetime, OwnedLifetime>();
        var app = builder.Build();
        app.Run(http => AnswerAsync(http, time, wordDelay));
        await app.StartAsync();
        return new(app);
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private static async Task AnswerAsync(HttpContext http, TimeProvider time, TimeSpan wordDelay)
    {
        try
        {
            var request =
                http.Request.HasFormContentType && http.Request.Path == "/v1/audio/transcriptions"
                    ? await SimulatedAudio.ReadFormAsync(http.Request)
                    : (
                        await JsonNode.ParseAsync(http.Request.Body, documentOptions: new() { MaxDepth = 128 })
                    )!.AsObject();
            var call = new SimulatedCall(http, request, time, wordDelay);
            await (
                http.Request.Path.Value switch
                {
                    "/v1/chat/completions" => SimulatedChat.AnswerAsync(call),
                    "/v1/completions" => SimulatedChat.CompleteAsync(call),
                    "/v1/responses" => SimulatedResponses.AnswerAsync(call),
                    "/v1/messages" => SimulatedMessages.AnswerAsync(call),
                    "/v1/messages/count_tokens" => call.SendAsync(new { input_tokens = call.InputTokens }),
                    "/v1/embeddings" => SimulatedMedia.EmbedAsync(call),
                    "/v1/images/generations" => SimulatedMedia.DrawAsync(call),
                    "/v1/audio/transcriptions" => SimulatedAudio.TranscribeAsync(call),
                    "/v1/audio/speech" => SimulatedAudio.SpeakAsync(call),
                    _ => throw new FormatException("It has no such route."),
                }
            );
        }
        catch (Exception failure)
            when (!http.Response.HasStarted
                && failure is JsonException or InvalidOperationException or FormatException or ArgumentException
            )
        {
            http.Response.StatusCode = StatusCodes.Status400BadRequest;
            var reason = failure is FormatException ? failure.Message : "A field has the wrong type.";
            await http.Response.WriteAsJsonAsync(
                new
                {
                    type = "error",
                    error = new
                    {
                        type = "invalid_request_error",
                        message = $"The simulated provider cannot read this request. {reason}",
                    },
                }
            );
        }
    }

    /// <summary>Leaves Ctrl+C to the node, which still needs the provider while its requests finish.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
