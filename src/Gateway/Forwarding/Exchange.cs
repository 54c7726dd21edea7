using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Calls;
using Minter.Gateway.Metering;
using Minter.Gateway.Queueing;
using Yarp.ReverseProxy.Forwarder;

namespace Minter.Gateway.Forwarding;

/// <summary>One request at the provider: what is sent, and what comes back.</summary>
internal sealed class Exchange(GatewayCall call, Grant grant, Ticket ticket, ISettlement settlement, TimeProvider time)
    : HttpTransformer,
        IDisposable
{
    /// <summary>Keeps the reply and the heartbeat from writing to the caller at once.</summary>
    private readonly SemaphoreSlim _writing = new(1);

    /// <summary>Whether the caller has been given any of the provider's answer, so that the request cannot be sent again.</summary>
    private bool _isAnswering;

    private MemoryStream? _errorBody;
    private (byte[] Json, ProviderError Error)? _errorUnderSuccess;

    public GatewayCall Call => call;

    public Grant Grant => grant;

    public Caller Caller => call.Caller!;

    public ReplyMeter Meter { get; private set; } = grant.Reply.StartMeter();

    /// <summary>Once a reply with an error status has ended. It is not passed on unread.</summary>
    public ProviderError? Error { get; private set; }

    public bool IsWhole { get; private set; }

    /// <summary>Rises for as long as output comes. Filler before it, which keeps a connection open, does not count.</summary>
    public int Progress { get; private set; }

    public bool TimedOut { get; private set; }

    public Exception? Failure { get; private set; }

    /// <summary>Whether Minter has ended the provider's call, because the caller had left.</summary>
    public bool WasStopped { get; private set; }

    /// <summary>The latest error in a reply whose status is one of success.</summary>
    public ProviderError? ErrorUnderSuccess
    {
        get
        {
            if (grant.Reply.Error is { } json && json != _errorUnderSuccess?.Json)
            {
                _errorUnderSuccess = (json, new(status: null, json, grant, Reply!.Headers));
            }

            return _errorUnderSuccess?.Error;
        }
    }

    /// <summary>Whether the provider has only said that it cannot take the request now, whatever its status.</summary>
    public bool FindsProviderBusy =>
        Error?.IsBusy
        ?? (
            !_isAnswering
            && grant.Reply is { Error: not null, SawOutput: false, Usage: null, ProviderCostNanos: not > 0 } reply
            && (!reply.SawModel || (grant.Target.Upstream.Profile.FailedAnswersAreFree && reply.FinishedInError))
            && ErrorUnderSuccess!.IsBusy
        );

    /// <summary>The provider's words where it <see cref="FindsProviderBusy"/>.</summary>
    public ProviderError BusyError => Error ?? ErrorUnderSuccess!;

    /// <summary>Null until the reply has begun.</summary>
    public HttpResponseMessage? Reply { get; private set; }

    /// <summary>What can go on to the caller. An error in it may quote the organizer's key.</summary>
    public ReadOnlyMemory<byte> Ready =>
        grant.Reply.SawError ? KeyRedaction.Apply(Meter.Ready, grant.Target.Secrets) : Meter.Ready;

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
        proxyRequest.RequestUri = grant.Address;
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
        Reply = proxyResponse;
        grant.Status = (int)proxyResponse.StatusCode;
        Caller.ProviderType = content.TryGetValues("Content-Type", out var type) ? type.ToString() : null;
        await _writing.WaitAsync(CancellationToken.None);
        if (!Caller.HasStarted)
        {
            UpstreamHeaders.WriteResponse(call.Http.Response.Headers, proxyResponse);
        }

        _writing.Release();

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
        if (await _writing.WaitAsync(TimeSpan.Zero))
        {
            if (!Meter.IsMidway && !grant.Reply.HasEnded)
            {
                await Caller.BeatAsync();
            }

            _writing.Release();
        }
    }

    /// <summary>Some clients leave at the end of the text. The model has stopped by then, and its usage is about to come.</summary>
    public void StopForCaller(CancellationTokenSource sending)
    {
        if (grant.Reply.EndedAnswers < grant.Request.Answers)
        {
            WasStopped = true;
            sending.Cancel();
        }
    }

    public void End(bool isWhole, bool timedOut, Exception? failure)
    {
        IsWhole = isWhole;
        TimedOut = timedOut;
        Failure = failure;
        if (grant.Status >= 300)
        {
            Error = new(grant.Status, _errorBody?.ToArray() ?? [], grant, Reply!.Headers);
        }
        else if (isWhole)
        {
            ChooseMeter([]);
            Meter.End();
        }
    }

    /// <summary>
    /// Call it once the provider is done. The try ends after the settlement, so that the next call meets the prices and balances that
    /// this one leaves, and before the last bytes, after which the caller may call again.
    /// </summary>
    public async ValueTask<Charge> SettleAsync(bool endedWell)
    {
        var charge = await RecordAsync(endedWell);
        ticket.Line.Finish(ticket, grant);
        return charge;
    }

    public void Dispose()
    {
        Meter.Dispose();
        _writing.Dispose();
    }

    private ValueTask<Charge> RecordAsync(bool endedWell)
    {
        Corrector.Confirm(grant, time.GetUtcNow());
        return settlement.SettleAsync(endedWell);
    }

    private void ChooseMeter(ReadOnlySpan<byte> bytes)
    {
        if (Meter.Length == 0 && grant.Reply.OtherMeterFor(Caller.ProviderType ?? "", bytes) is { } other)
        {
            Meter.Dispose();
            Meter = other;
        }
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
            _errorBody ??= new();
            _errorBody.Write(bytes.Span[..Math.Min(bytes.Length, ReplyMeter.MaxKeptBytes - (int)_errorBody.Length)]);
            return;
        }

        await _writing.WaitAsync();
        try
        {
            ChooseMeter(bytes.Span);
            Meter.Feed(bytes.Span);
            Progress += grant.Reply.SawOutput ? 1 : 0;
            var isLong = Meter.Length > ReplyMeter.MaxKeptBytes;
            if (!isLong && FindsProviderBusy)
            {
                return;
            }

            if (Meter.HasDocument || isLong)
            {
                _isAnswering = true;
                grant.Request.Body.Dispose();
            }
            if (grant.Reply.HasEnded)
            {
                await RecordAsync(endedWell: true);
            }

            // A proxy's web page has blank lines, as a stream does. So nothing is sent until the reply has shown what it is.
            if (!Meter.Ready.IsEmpty && (_isAnswering || Meter.IsFiller || Caller.HasStarted))
            {
                await Caller.SendAsync(Ready, Meter.IsStream);
                Meter.Advance();
            }
        }
        finally
        {
            _writing.Release();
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
