using Minter.Gateway.Calls;
using Minter.Gateway.Queueing;
using Minter.Gateway.Telemetry;
using Minter.Ledger.Networking;
using Yarp.ReverseProxy.Forwarder;

namespace Minter.Gateway.Forwarding;

/// <param name="Refusal">Why the caller has no whole answer, unless the provider's own error has said so.</param>
/// <param name="TurnedAway">The try that the provider was too busy for, if the request is to wait again.</param>
internal readonly record struct Forwarded(Refusal? Refusal, Exchange? TurnedAway = null);

/// <summary>Sends a held request to the provider, and passes the reply on.</summary>
internal sealed class Forwarder(
    IHttpForwarder yarp,
    SilentCalls silentCalls,
    GatewayTelemetry telemetry,
    GatewayOptions options,
    Outbound outbound,
    TimeProvider time
) : IDisposable
{
    private readonly ForwarderRequestConfig _config = new() { ActivityTimeout = options.UpstreamIdleTimeout };
    private readonly HttpMessageInvoker _client = new(new ProviderConnections(outbound, time));

    private TimeSpan Tick =>
        (options.Heartbeat < options.RequestTimeout ? options.Heartbeat : options.RequestTimeout) / 5;

    /// <summary>Sends the request once, and ends its try. If the grant is then given back, the request is to wait again.</summary>
    public async ValueTask<Forwarded> ForwardAsync(GatewayCall call, Grant grant, Ticket ticket, ISettlement settlement)
    {
        var caller = call.Caller!;
        if (caller.IsGone)
        {
            return default;
        }

        caller.Grant = grant;
        grant.Request.Edit(grant.Sending);
        telemetry.Forwarding(grant, time.GetElapsedTime(call.StartedAt) - call.Waited);
        using var exchange = new Exchange(call, grant, ticket, settlement, time);
        await SendAsync(exchange);
        if (exchange.Reply?.Headers is { } headers)
        {
            options.WatchProviderHeaders?.Invoke(headers);

            // A limit that is too large for the account can get the same refusal as a busy minute, and no wait would help.
            var isCorrected = exchange.Error is { } error && Corrector.TryCorrect(call, grant, error);
            grant.FoundProviderBusy = !isCorrected && exchange.FindsProviderBusy;
            grant.IsGivenBack = grant.FoundProviderBusy
                ? ticket.Line.TurnAway(
                    ticket,
                    ProviderPause.Of(exchange.BusyError.Reading, grant.CountedTokens, time.GetUtcNow())
                )
                : isCorrected;
        }

        if (!grant.IsGivenBack)
        {
            return new(await Endings.OfAsync(exchange));
        }

        await exchange.SettleAsync(endedWell: true);
        caller.Grant = null;
        caller.ProviderType = null;
        call.Rename(time.GetUtcNow());
        if (!caller.HasStarted)
        {
            UpstreamHeaders.TakeBackResponse(call.Http.Response.Headers);
        }

        return new(null, grant.FoundProviderBusy ? exchange : null);
    }

    public void Dispose() => _client.Dispose();

    private async ValueTask SendAsync(Exchange exchange)
    {
        using var deadline = new CancellationTokenSource();
        using var leaving = exchange.Grant.Target.Upstream.StopsWhenCallerLeaves
            ? exchange.Call.Http.RequestAborted.Register(() => exchange.StopForCaller(deadline))
            : default;
        var standIn = exchange.StandIn(deadline.Token);
        var startedAt = time.GetTimestamp();
        var sending = yarp.SendAsync(standIn, exchange.Grant.Target.Upstream.BaseUrl, _client, _config, exchange)
            .AsTask();
        await ((Task)sending).WaitAsync(Tick, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!sending.IsCompleted)
        {
            await AttendAsync(exchange, sending, startedAt, deadline);
        }

        var error = await sending;
        var failure = standIn.Features.Get<IForwarderErrorFeature>()?.Exception;
        var timedOut =
            deadline.IsCancellationRequested
            || error is ForwarderError.RequestTimedOut or ForwarderError.ResponseBodyCanceled
            || failure is OperationCanceledException;
        exchange.End(isWhole: error == ForwarderError.None, timedOut, failure);
    }

    /// <summary>Stays with a slow call: keeps its caller's connection open, notes silence, and ends it in time.</summary>
    private async Task AttendAsync(Exchange exchange, Task sending, long startedAt, CancellationTokenSource deadline)
    {
        var progress = 0;
        var silentSince = startedAt;
        try
        {
            while (!sending.IsCompleted)
            {
                if (exchange.Progress != progress)
                {
                    progress = exchange.Progress;
                    silentSince = time.GetTimestamp();
                }

                silentCalls.Note(exchange.Grant, silentSince);
                if (time.GetElapsedTime(startedAt) < options.RequestTimeout)
                {
                    await exchange.BeatAsync();
                }
                else
                {
                    await deadline.CancelAsync();
                }

                await sending.WaitAsync(Tick, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        finally
        {
            silentCalls.End(exchange.Grant, wasAbandoned: exchange.WasStopped && exchange.Progress == progress);
        }
    }
}
