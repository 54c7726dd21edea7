using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Calls;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Holds;
using Yarp.ReverseProxy.Forwarder;

namespace Minter.Gateway.Forwarding;

/// <summary>One request at the provider: what is sent, what comes back, and its one settlement.</summary>
internal sealed class Exchange : HttpTransformer, IDisposable
{
    private readonly RequestBody _body;
    private readonly Settler _settler;
    private readonly ReplyFacts _reply;
    private string? _contentType;
    private Charge? _charge;

    public Exchange(GatewayCall call, Grant grant, RequestBody body, CallerLine caller, Settler settler)
    {
        (Call, Grant, _body, Caller, _settler) = (call, grant, body, caller, settler);
        _reply = grant.Wire.WatchReply(grant.Scan);
        Meter = new(_reply);
    }

    public GatewayCall Call { get; }

    public Grant Grant { get; }

    public CallerLine Caller { get; }

    public ReplyMeter Meter { get; }

    /// <summary>The provider's, or 0 until one comes.</summary>
    public int Status { get; private set; }

    public bool WasSent => _body.WasSent;

    public bool HasEnded => _reply.HasEnded;

    public override ValueTask TransformRequestAsync(HttpContext httpContext, HttpRequestMessage proxyRequest, string destinationPrefix, CancellationToken cancellationToken)
    {
        proxyRequest.RequestUri = Grant.Target.AddressOf(Grant.Wire);
        proxyRequest.Content!.Headers.TryAddWithoutValidation("Content-Type", "application/json");
        proxyRequest.Content.Headers.ContentLength = _body.Length;
        UpstreamHeaders.WriteRequest(proxyRequest, Call, Grant);
        return default;
    }

    public override async ValueTask<bool> TransformResponseAsync(HttpContext httpContext, HttpResponseMessage? proxyResponse, CancellationToken cancellationToken)
    {
        if (proxyResponse is null)
        {
            return false;
        }

        Status = (int)proxyResponse.StatusCode;
        var content = proxyResponse.Content.Headers.NonValidated;
        _contentType = content.TryGetValues("Content-Type", out var type) ? type.ToString() : null;
        UpstreamHeaders.WriteResponse(httpContext.Response.Headers, proxyResponse);

        // No compression is asked for, but usage must stay readable if it comes anyway.
        if (content.TryGetValues("Content-Encoding", out var encoding))
        {
            proxyResponse.Content = new StreamContent(Decompress(await proxyResponse.Content.ReadAsStreamAsync(cancellationToken), encoding.ToString()));
        }

        return true;
    }

    public override ValueTask TransformResponseTrailersAsync(HttpContext httpContext, HttpResponseMessage proxyResponse, CancellationToken cancellationToken) => default;

    /// <summary>A client stops reading at the last event and may call again at once, so the charge is settled before that event goes out.</summary>
    public async ValueTask RelayAsync(ReadOnlyMemory<byte> bytes)
    {
        if (Status >= 300)
        {
            ErrorBody.Write(bytes.Span[..Math.Min(bytes.Length, ReplyMeter.MaxKeptBytes - (int)ErrorBody.Length)]);
            return;
        }

        Meter.Feed(bytes.Span);
        if (_reply.HasEnded)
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
            _reply.EndStream();
        }
    }

    public async ValueTask<Charge> SettleAsync(bool endedWell)
    {
        if (_charge is not { } charge)
        {
            _charge = charge = Charges.Decide(Grant, _reply, Status, WasSent, endedWell);
            if (await _settler.SettleAsync(Call, Grant, charge, _reply) is { } remaining && !Call.Http.Response.HasStarted)
            {
                ReplyHeaders.WriteRemaining(Call.Http.Response.Headers, remaining);
            }
        }

        return charge;
    }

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
            response.ContentType = _contentType is { } given && given.StartsWith(type, StringComparison.Ordinal) && System.Text.Ascii.IsValid(given) ? given : type;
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

    private static Stream Decompress(Stream body, string encoding) => encoding.ToLowerInvariant() switch
    {
        "gzip" or "x-gzip" => new GZipStream(body, CompressionMode.Decompress),
        "deflate" => new ZLibStream(body, CompressionMode.Decompress),
        "br" => new BrotliStream(body, CompressionMode.Decompress),
        _ => body,
    };
}
