using Minter.Gateway.Calls;
using Minter.Gateway.Queueing;
using Minter.Gateway.Telemetry;
using Minter.Ledger.Networking;
using Minter.Ledger.Refusals;
using Yarp.ReverseProxy.Forwarder;

namespace Minter.Gateway.Forwarding;

/// <summary>Sends a held request to the provider, and passes the reply on.</summary>
internal sealed class Forwarder(
    IHttpForwarder yarp,
    ProviderQueue queue,
    GatewayTelemetry telemetry,
    GatewayOptions options,
    Outbound outbound,
    TimeProvider time
) : IDisposable
{
    /// <summary>What an output limit of Minter's own is divided by, each time that the provider finds it too high.</summary>
    private static readonly int[] Lowerings = [2, 4, 8];

    private readonly ForwarderRequestConfig _config = new() { ActivityTimeout = options.UpstreamIdleTimeout };
    private readonly HttpMessageInvoker _client = new(new ProviderConnections(outbound, time));

    /// <summary>Gives why the caller has no whole answer, unless the provider's own error has said so.</summary>
    public async ValueTask<Refusal?> ForwardAsync(GatewayCall call, Grant grant, ISettlement settlement)
    {
        var caller = new CallerLine(call, grant, options, time);
        grant.Request.Edit(grant.Sending);
        telemetry.Forwarding(grant, time.GetElapsedTime(call.StartedAt));
        var ticket = queue.Admit(grant);
        var lowerings = 0;
        Exchange? exchange = null;
        try
        {
            while (await queue.WaitToSendAsync(ticket, caller.BeatAsync, call.Http.RequestAborted))
            {
                if (caller.IsGone)
                {
                    ticket.End(pause: null);
                    return null;
                }

                exchange?.Discard();
                exchange = new(call, grant, caller, settlement);
                if (await TryAsync(exchange, ticket))
                {
                    continue;
                }

                if (
                    exchange.Error is not { BlamesOutputLimit: true }
                    || lowerings == Lowerings.Length
                    || !MayLowerLimit(grant)
                )
                {
                    break;
                }

                grant.OutputLimit = Math.Max(grant.Cost.MinOutputTokens, grant.OutputLimit / Lowerings[lowerings++]);
            }

            return exchange is null
                ? await Endings.NeverSentAsync(grant, caller, settlement, ticket.RetryAfter)
                : await Endings.OfAsync(exchange);
        }
        finally
        {
            exchange?.Dispose();
        }
    }

    public void Dispose() => _client.Dispose();

    private static bool MayLowerLimit(Grant grant) =>
        grant.OutputLimit > grant.Cost.MinOutputTokens && grant.Request.MayLower(grant.OutputLimit);

    /// <summary>Sends the request once. True if the provider was too busy, and the request is to wait again.</summary>
    private async ValueTask<bool> TryAsync(Exchange exchange, Ticket ticket)
    {
        var grant = exchange.Grant;
        TimeSpan? pause = null;
        var waitsAgain = false;
        try
        {
            await SendAsync(exchange);
            if (exchange.Reply?.Headers is { } headers)
            {
                options.WatchProviderHeaders?.Invoke(headers);
                pause = exchange.FindsProviderBusy
                    ? ProviderPause.Of(headers, grant.CountedTokens, time.GetUtcNow())
                    : null;
            }
        }
        finally
        {
            waitsAgain = ticket.End(pause);
        }

        return waitsAgain;
    }

    private async ValueTask SendAsync(Exchange exchange)
    {
        using var deadline = new CancellationTokenSource();
        var standIn = exchange.StandIn(deadline.Token);
        var startedAt = time.GetTimestamp();
        var sending = yarp.SendAsync(standIn, exchange.Grant.Target.Upstream.BaseUrl, _client, _config, exchange)
            .AsTask();
        var tick = (options.Heartbeat < options.RequestTimeout ? options.Heartbeat : options.RequestTimeout) / 5;
        while (true)
        {
            await ((Task)sending).WaitAsync(tick, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (sending.IsCompleted)
            {
                break;
            }

            if (time.GetElapsedTime(startedAt) < options.RequestTimeout)
            {
                await exchange.BeatAsync();
            }
            else
            {
                await deadline.CancelAsync();
            }
        }

        var error = await sending;
        var failure = standIn.Features.Get<IForwarderErrorFeature>()?.Exception;
        var timedOut =
            deadline.IsCancellationRequested
            || error is ForwarderError.RequestTimedOut or ForwarderError.ResponseBodyCanceled
            || failure is OperationCanceledException;
        exchange.End(isWhole: error == ForwarderError.None, timedOut, failure);
    }
}
