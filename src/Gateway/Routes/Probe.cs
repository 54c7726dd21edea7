using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Minter.Gateway.Calls;
using Minter.Gateway.Reading;
using Minter.Gateway.Receiving;

namespace Minter.Gateway.Routes;

/// <summary>
/// Lets <c>minter check --url</c> see what a proxy does to a large body and to a stream. It needs no key, keeps nothing and calls
/// nobody: it counts the body's bytes, and says the count in a slow stream.
/// </summary>
internal sealed class Probe(Reception reception, GatewayOptions options, TimeProvider time)
{
    private const int MostAtOnce = 4;
    private const int Events = 16;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    private int _running;

    public async Task HandleAsync(HttpContext http)
    {
        var call = reception.Begin(http);
        using var deadline = new CancellationTokenSource(options.UploadTimeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, http.RequestAborted);
        try
        {
            if (Interlocked.Increment(ref _running) > MostAtOnce)
            {
                await reception.RefuseAsync(
                    call,
                    new(429, RefusalCodes.RateLimitExceeded, "Other checks are running. Try again in a moment.")
                );
            }
            else
            {
                await AnswerAsync(http, either.Token);
            }
        }
        catch (Exception failure) when (failure is OperationCanceledException or IOException)
        {
            http.Abort();
        }
        finally
        {
            Interlocked.Decrement(ref _running);
        }
    }

    private async Task AnswerAsync(HttpContext http, CancellationToken cancellation)
    {
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = BodyReader.MaxBytes;
        var bytes = 0L;
        var buffer = new byte[16 << 10];
        while (await http.Request.Body.ReadAsync(buffer, cancellation) is > 0 and var count)
        {
            bytes += count;
        }

        http.Response.ContentType = "text/event-stream";
        ReplyHeaders.WriteUnbuffered(http.Response.Headers);
        if (http.Request.Headers.ContainsKey("Tailscale-Funnel-Request"))
        {
            http.Response.Headers["x-minter-funnel"] = "true";
        }

        http.Response.Headers["x-minter-cloudflare"] = http.Request.Headers.ContainsKey("CF-Ray") ? "true" : "false";
        for (var index = 0; index < Events; index++)
        {
            await http.Response.WriteAsync($"data: {{\"bytes\":{bytes}}}\n\n", cancellation);
            await Task.Delay(Pause, time, cancellation);
        }

        await http.Response.WriteAsync("data: [DONE]\n\n", cancellation);
    }
}
