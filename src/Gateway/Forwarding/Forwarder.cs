using System.Net;
using Microsoft.AspNetCore.Http.Features;
using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Gateway.Telemetry;
using Minter.Gateway.Wires;
using Yarp.ReverseProxy.Forwarder;

namespace Minter.Gateway.Forwarding;

/// <summary>The life of a request from its hold on: forward, meter, settle, and tell the caller how it ended.</summary>
internal sealed class Forwarder(IHttpForwarder yarp, Settler settler, Reception reception, GatewayTelemetry telemetry, GatewayOptions options, TimeProvider time) : IDisposable
{
    private readonly ForwarderRequestConfig _config = new() { ActivityTimeout = options.UpstreamIdleTimeout };

    private readonly HttpMessageInvoker _client = new(new SocketsHttpHandler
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
    });

    /// <summary>Settles the grant, whatever happens.</summary>
    public async Task ForwardAsync(GatewayCall call, Grant grant, RequestBody body, long startedAt)
    {
        using var deadline = new CancellationTokenSource(options.RequestTimeout, time);
        using var exchange = new Exchange(call, grant, body, new(call.Http, options.CallerStallTimeout, time, deadline.Token), settler);
        try
        {
            if (exchange.Caller.IsGone)
            {
                return;
            }

            RequestEditor.Apply(body, grant);
            if (grant.Wire.Billing == Billing.Text)
            {
                ReplyHeaders.WriteOutputLimit(call.Http.Response.Headers, grant.Hold.OutputLimit);
            }

            telemetry.Forwarding(grant, time.GetElapsedTime(startedAt));
            var error = await SendAsync(exchange, body);
            if (error != ForwarderError.None)
            {
                var timedOut = deadline.IsCancellationRequested || error is ForwarderError.RequestTimedOut or ForwarderError.ResponseBodyCanceled
                    || call.Http.Features.Get<IForwarderErrorFeature>()?.Exception is OperationCanceledException;
                await EndBrokenAsync(exchange, timedOut);
            }
            else
            {
                await (exchange.Status >= 300 ? EndFailedAsync(exchange) : EndWellAsync(exchange));
            }
        }
        finally
        {
            await exchange.SettleAsync(endedWell: false);
        }
    }

    public void Dispose() => _client.Dispose();

    private async ValueTask<ForwarderError> SendAsync(Exchange exchange, RequestBody body)
    {
        var http = exchange.Call.Http;
        var (responseBody, reset) = (http.Features.Get<IHttpResponseBodyFeature>(), http.Features.Get<IHttpResetFeature>());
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

    private async Task EndWellAsync(Exchange exchange)
    {
        var (meter, response) = (exchange.Meter, exchange.Call.Http.Response);
        exchange.EndReply();
        if (!meter.IsWhole || (!response.HasStarted && !meter.HasDocument))
        {
            await EndBrokenAsync(exchange, timedOut: false);
            return;
        }

        await exchange.SettleAsync(endedWell: true);
        if (!response.HasStarted)
        {
            response.ContentLength = meter.Ready.Length;
        }

        await exchange.SendReadyAsync();
    }

    private async Task EndFailedAsync(Exchange exchange)
    {
        await exchange.SettleAsync(endedWell: true);
        var (call, body) = (exchange.Call, exchange.ErrorBody.ToArray());
        var hasRetryAfter = call.Http.Response.Headers.RetryAfter.Count > 0;
        if (UpstreamFailures.OfStatus(exchange.Status, body, hasRetryAfter, exchange.Grant.Target.Key) is { } refusal)
        {
            await reception.RefuseAsync(call, refusal);
            return;
        }

        (call.Http.Response.StatusCode, call.Http.Response.ContentLength) = (exchange.Status, body.Length);
        await exchange.SendAsync(body);
    }

    private async Task EndBrokenAsync(Exchange exchange, bool timedOut)
    {
        var call = exchange.Call;
        if (exchange.HasEnded && call.Http.Response.HasStarted && !exchange.Meter.IsMidway)
        {
            // The caller has the whole answer.
            return;
        }

        if (!call.Http.Response.HasStarted)
        {
            // YARP has cleared them.
            call.WriteHeaders();
        }

        var refusal = UpstreamFailures.OfBreak(exchange.Grant.Hold, await exchange.SettleAsync(endedWell: false), exchange.WasSent, timedOut);
        if (!call.Http.Response.HasStarted)
        {
            await reception.RefuseAsync(call, refusal);
            return;
        }

        reception.Note(call, refusal);
        if (exchange.Meter is { IsStream: true, IsMidway: false })
        {
            await exchange.Caller.SendAsync(ErrorBody.AsEvent(refusal, call.Dialect, call.Id));
        }

        await exchange.Caller.CutAsync();
    }
}
