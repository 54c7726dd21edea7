using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Calls;
using Minter.Gateway.Metering;
using Minter.Ledger.Holds;
using Yarp.ReverseProxy.Forwarder;

namespace Minter.Gateway.Forwarding;

/// <summary>One request at the provider: what is sent, and what comes back.</summary>
internal sealed class Exchange(GatewayCall call, Grant grant, CallerLine caller, ISettlement settlement)
    : HttpTransformer,
        IDisposable
{
    private string? _contentType;

    public GatewayCall Call => call;

    public Grant Grant => grant;

    public CallerLine Caller => caller;

    public ReplyMeter Meter { get; } = new(grant.Reply);

    public override ValueTask TransformRequestAsync(
        HttpContext httpContext,
        HttpRequestMessage proxyRequest,
        string destinationPrefix,
        CancellationToken cancellationToken
    )
    {
        proxyRequest.RequestUri = Grant.Target.AddressOf(Grant.Wire);
        proxyRequest.Content!.Headers.TryAddWithoutValidation("Content-Type", "application/json");
        proxyRequest.Content.Headers.ContentLength = Grant.Body.Length;
        UpstreamHeaders.WriteRequest(proxyRequest, Call, Grant);
        return default;
    }

    public override async ValueTask<bool> TransformResponseAsync(
        HttpContext httpContext,
        HttpResponseMessage? proxyResponse,
        CancellationToken cancellationToken
    )
    {
        if (proxyResponse is null)
        {
            return false;
        }

        Grant.Status = (int)proxyResponse.StatusCode;
        var content = proxyResponse.Content.Headers.NonValidated;
        _contentType = content.TryGetValues("Content-Type", out var type) ? type.ToString() : null;
        UpstreamHeaders.WriteResponse(httpContext.Response.Headers, proxyResponse);

        // No compression is asked for, but usage must stay readable if it comes anyway.
        if (content.TryGetValues("Content-Encoding", out var encoding))
        {
            proxyResponse.Content = new StreamContent(
                Decompress(await proxyResponse.Content.ReadAsStreamAsync(cancellationToken), encoding.ToString())
            );
        }

        return true;
    }

    public override ValueTask TransformResponseTrailersAsync(
        HttpContext httpContext,
        HttpResponseMessage proxyResponse,
        CancellationToken cancellationToken
    ) => default;

    /// <summary>
    /// A client stops reading at the last event and may call again at once, so the charge is settled before that event
    /// goes out.
    /// </summary>
    public async ValueTask RelayAsync(ReadOnlyMemory<byte> bytes)
    {
        if (Grant.Status >= 300)
        {
            ErrorBody.Write(bytes.Span[..Math.Min(bytes.Length, ReplyMeter.MaxKeptBytes - (int)ErrorBody.Length)]);
            return;
        }

        Meter.Feed(bytes.Span);
        if (Grant.Reply.HasEnded)
        {
            await SettleAsync(endedWell: true);
        }

        await SendReadyAsync();
    }

    /// <summary>The start of the provider's reply to a request that failed. It is not passed on unread.</summary>
    public MemoryStream ErrorBody => field ??= new();

    /// <summary>Call it when the provider's reply has ended in good order.</summary>
    public void EndReply()
    {
        Meter.End();
        if (Meter.IsWhole)
        {
            Grant.Reply.EndStream();
        }
    }

    public ValueTask<Charge> SettleAsync(bool endedWell) => settlement.SettleAsync(endedWell);

    public async ValueTask SendReadyAsync()
    {
        if (!Meter.Ready.IsEmpty)
        {
            await SendAsync(Meter.Ready);
            Meter.Advance();
        }
    }

    public ValueTask SendAsync(ReadOnlyMemory<byte> bytes)
    {
        var response = Call.Http.Response;
        if (!response.HasStarted)
        {
            // The provider's own label passes only where it agrees: nothing it sends may become a page of this origin.
            var type = Meter.IsStream ? "text/event-stream" : "application/json";
            response.ContentType =
                _contentType is { } given
                && given.StartsWith(type, StringComparison.Ordinal)
                && System.Text.Ascii.IsValid(given)
                    ? given
                    : type;
            if (Meter.IsStream)
            {
                response.Headers["x-accel-buffering"] = "no";
            }

            if (Grant.Scan.Dropped is { } dropped)
            {
                ReplyHeaders.WriteDropped(response.Headers, dropped);
            }
        }

        return Caller.SendAsync(bytes);
    }

    public void Dispose() => Meter.Dispose();

    private static Stream Decompress(Stream body, string encoding) =>
        encoding.ToLowerInvariant() switch
        {
            "gzip" or "x-gzip" => new GZipStream(body, CompressionMode.Decompress),
            "deflate" => new ZLibStream(body, CompressionMode.Decompress),
            "br" => new BrotliStream(body, CompressionMode.Decompress),
            _ => body,
        };
}
