using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Calls;
using Minter.Gateway.Metering;
using Yarp.ReverseProxy.Forwarder;

namespace Minter.Gateway.Forwarding;

/// <summary>One request at the provider: what is sent, and what comes back.</summary>
internal sealed class Exchange(GatewayCall call, Grant grant, CallerLine caller, ISettlement settlement)
    : HttpTransformer,
        IDisposable
{
    /// <summary>The reply and the heartbeat take turns at the caller's line.</summary>
    private readonly SemaphoreSlim _turn = new(1);

    public GatewayCall Call => call;

    public Grant Grant => grant;

    public CallerLine Caller => caller;

    public ISettlement Settlement => settlement;

    public ReplyMeter Meter { get; } = new(grant.Reply);

    /// <summary>The start of the provider's reply to a request that failed. It is not passed on unread.</summary>
    public MemoryStream ErrorBody => field ??= new();

    /// <summary>Null until the reply has begun.</summary>
    public HttpResponseMessage? Reply { get; private set; }

    /// <summary>What can go on to the caller. An error in it may quote the organizer's key.</summary>
    public ReadOnlyMemory<byte> Ready =>
        grant.Reply.SawError ? KeyRedaction.Apply(Meter.Ready, grant.Target.Key) : Meter.Ready;

    /// <summary>
    /// YARP gets a request of its own, so that nothing it does reaches the caller, and nothing of the caller's the
    /// provider.
    /// </summary>
    public HttpContext StandIn(CancellationToken deadline) =>
        new DefaultHttpContext
        {
            RequestAborted = deadline,
            Request = { Method = HttpMethods.Post, Protocol = HttpProtocol.Http11 },
            Response = { Body = new Relay(this) },
        };

    public override ValueTask TransformRequestAsync(
        HttpContext httpContext,
        HttpRequestMessage proxyRequest,
        string destinationPrefix,
        CancellationToken cancellationToken
    )
    {
        proxyRequest.RequestUri = grant.Target.AddressOf(grant.Wire);
        proxyRequest.Options.Set(ProviderConnections.GrantKey, grant);
        UpstreamHeaders.WriteRequest(proxyRequest, call, grant);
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

        var content = proxyResponse.Content.Headers.NonValidated;
        (Reply, grant.Status) = (proxyResponse, (int)proxyResponse.StatusCode);
        caller.ProviderType = content.TryGetValues("Content-Type", out var type) ? type.ToString() : null;
        if (proxyResponse.IsSuccessStatusCode)
        {
            grant.Body.Dispose();
        }

        await _turn.WaitAsync(CancellationToken.None);
        if (!caller.HasStarted)
        {
            UpstreamHeaders.WriteResponse(call.Http.Response.Headers, proxyResponse);
        }

        _turn.Release();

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

    public async ValueTask BeatAsync()
    {
        if (await _turn.WaitAsync(TimeSpan.Zero))
        {
            await (Meter.IsMidway || grant.Reply.HasEnded ? default : caller.BeatAsync());
            _turn.Release();
        }
    }

    public void Dispose()
    {
        Meter.Dispose();
        _turn.Dispose();
    }

    private Stream Decompress(Stream body, string encoding)
    {
        switch (encoding.ToLowerInvariant())
        {
            case "gzip" or "x-gzip":
                return new GZipStream(body, CompressionMode.Decompress);
            case "deflate":
                return new ZLibStream(body, CompressionMode.Decompress);
            case "br":
                return new BrotliStream(body, CompressionMode.Decompress);
            case var other:
                grant.Reply.IsUnderstood = other == "identity";
                return body;
        }
    }

    /// <summary>
    /// A client stops reading at the last event and may call again at once, so the charge is settled before that event
    /// goes out.
    /// </summary>
    private async ValueTask RelayAsync(ReadOnlyMemory<byte> bytes)
    {
        if (grant.Status >= 300)
        {
            ErrorBody.Write(bytes.Span[..Math.Min(bytes.Length, ReplyMeter.MaxKeptBytes - (int)ErrorBody.Length)]);
            return;
        }

        await _turn.WaitAsync();
        try
        {
            Meter.Feed(bytes.Span);
            if (grant.Reply.HasEnded)
            {
                await settlement.SettleAsync(endedWell: true);
            }

            // A page that stands in for the provider has blank lines too, and must not pass for a stream.
            if (
                !Meter.Ready.IsEmpty
                && (Meter.HasDocument || Meter.IsFiller || caller.HasStarted || Meter.Length > ReplyMeter.MaxKeptBytes)
            )
            {
                await caller.SendAsync(Ready, Meter.IsStream);
                Meter.Advance();
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>The stream that YARP copies the provider's reply into.</summary>
    private sealed class Relay(Exchange exchange) : PassingStream
    {
        public override ValueTask WriteAsync(
            ReadOnlyMemory<byte> buffer,
            CancellationToken cancellationToken = default
        ) => exchange.RelayAsync(buffer);
    }
}
