using System.Net;
using Microsoft.AspNetCore.Http.Features;
using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Gateway.Telemetry;
using Minter.Gateway.Wires;
using Yarp.ReverseProxy.Forwarder;

namespace Minter.Gateway.Forwarding;

/// <summary>Sends a held request to the provider, and passes the reply on.</summary>
internal sealed class Forwarder(
    IHttpForwarder yarp,
    GatewayTelemetry telemetry,
    GatewayOptions options,
    TimeProvider time
) : IDisposable
{
    private readonly ForwarderRequestConfig _config = new() { ActivityTimeout = options.UpstreamIdleTimeout };

    private readonly HttpMessageInvoker _client = new(
        new SocketsHttpHandler
        {
            UseProxy = false,
            UseCookies = false,
            AllowAutoRedirect = false,
            AutomaticDecompression = DecompressionMethods.None,
            EnableMultipleHttp2Connections = true,
            ConnectTimeout = TimeSpan.FromSeconds(15),

            // Follows DNS changes, and sends no caller's trace headers to the provider.
            PooledConnectionLifetime = TimeSpan.FromMinutes(10),
            ActivityHeadersPropagator = null,
        }
    );

    /// <summary>Gives why the caller has no whole answer, unless the provider's own error has said so.</summary>
    public async ValueTask<Refusal?> ForwardAsync(GatewayCall call, Grant grant, ISettlement settlement)
    {
        using var deadline = new CancellationTokenSource(options.RequestTimeout, time);
        using var exchange = new Exchange(
            call,
            grant,
            new(call.Http, options.CallerStallTimeout, time, deadline.Token),
            settlement
        );
        if (exchange.Caller.IsGone)
        {
            return null;
        }

        RequestEditor.Apply(grant);
        if (grant.Wire.Billing == Billing.Text)
        {
            ReplyHeaders.WriteOutputLimit(call.Http.Response.Headers, grant.Hold.OutputLimit);
        }

        telemetry.Forwarding(grant, time.GetElapsedTime(call.StartedAt));
        var error = await SendAsync(exchange, grant.Body);
        if (error == ForwarderError.None)
        {
            return await (grant.Status >= 300 ? EndFailedAsync(exchange) : EndWellAsync(exchange));
        }

        var timedOut =
            deadline.IsCancellationRequested
            || error is ForwarderError.RequestTimedOut or ForwarderError.ResponseBodyCanceled
            || call.Http.Features.Get<IForwarderErrorFeature>()?.Exception is OperationCanceledException;
        return await EndBrokenAsync(exchange, timedOut);
    }

    public void Dispose() => _client.Dispose();

    private async ValueTask<ForwarderError> SendAsync(Exchange exchange, RequestBody body)
    {
        var http = exchange.Call.Http;
        var (responseBody, reset) = (
            http.Features.Get<IHttpResponseBodyFeature>(),
            http.Features.Get<IHttpResetFeature>()
        );
        http.Request.Body = body;
        http.Request.Headers.Remove("Transfer-Encoding");
        http.Request.Headers.Remove("Upgrade");
        (http.Request.ContentLength, http.Request.ContentType) = (body.Length, "application/json");
        http.Features.Set<IHttpRequestLifetimeFeature>(exchange.Caller);
        http.Features.Set<IHttpResetFeature>(null);
        http.Response.Body = new ReplyRelay(exchange);
        try
        {
            return await yarp.SendAsync(http, exchange.Grant.Target.Upstream.BaseUrl, _client, _config, exchange);
        }
        finally
        {
            exchange.Caller.Restore();
            http.Features.Set(responseBody);
            http.Features.Set(reset);
        }
    }

    private static async ValueTask<Refusal?> EndWellAsync(Exchange exchange)
    {
        var (meter, response) = (exchange.Meter, exchange.Call.Http.Response);
        exchange.EndReply();
        if (!meter.IsWhole || (!response.HasStarted && !meter.HasDocument))
        {
            return await EndBrokenAsync(exchange, timedOut: false);
        }

        await exchange.SettleAsync(endedWell: true);
        if (!response.HasStarted)
        {
            response.ContentLength = meter.Ready.Length;
        }

        await exchange.SendReadyAsync();
        return null;
    }

    private static async ValueTask<Refusal?> EndFailedAsync(Exchange exchange)
    {
        await exchange.SettleAsync(endedWell: true);
        var (call, body) = (exchange.Call, exchange.ErrorBody.ToArray());
        var hasRetryAfter = call.Http.Response.Headers.RetryAfter.Count > 0;
        if (
            UpstreamFailures.OfStatus(exchange.Grant.Status, body, hasRetryAfter, exchange.Grant.Target.Key) is
            { } refusal
        )
        {
            return refusal;
        }

        (call.Http.Response.StatusCode, call.Http.Response.ContentLength) = (exchange.Grant.Status, body.Length);
        await exchange.SendAsync(body);
        return null;
    }

    private static async ValueTask<Refusal?> EndBrokenAsync(Exchange exchange, bool timedOut)
    {
        var call = exchange.Call;
        if (exchange.Grant.Reply.HasEnded && call.Http.Response.HasStarted && !exchange.Meter.IsMidway)
        {
            // The caller has the whole answer.
            return null;
        }

        if (!call.Http.Response.HasStarted)
        {
            // YARP has cleared them.
            call.WriteHeaders();
        }

        var refusal = UpstreamFailures.OfBreak(
            exchange.Grant.Hold,
            await exchange.SettleAsync(endedWell: false),
            exchange.Grant.Body.WasSent,
            timedOut
        );
        if (!call.Http.Response.HasStarted)
        {
            return refusal;
        }

        if (exchange.Meter is { IsStream: true, IsMidway: false })
        {
            await exchange.Caller.SendAsync(ErrorBody.AsEvent(refusal, call.Dialect, call.Id));
        }

        await exchange.Caller.CutAsync();
        return refusal;
    }
}
