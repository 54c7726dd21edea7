using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Telemetry;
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
    /// <summary>What an output limit of Minter's own is divided by, each time that the provider finds it too high.</summary>
    private static readonly int[] Lowerings = [2, 4, 8];

    private readonly ForwarderRequestConfig _config = new() { ActivityTimeout = options.UpstreamIdleTimeout };
    private readonly HttpMessageInvoker _client = new(new ProviderConnections(time));

    /// <summary>Gives why the caller has no whole answer, unless the provider's own error has said so.</summary>
    public async ValueTask<Refusal?> ForwardAsync(GatewayCall call, Grant grant, ISettlement settlement)
    {
        var caller = new CallerLine(call, grant, options, time);
        RequestEditor.Apply(grant);
        telemetry.Forwarding(grant, time.GetElapsedTime(call.StartedAt));
        for (var lowerings = 0; !caller.IsGone; lowerings++)
        {
            using var exchange = new Exchange(call, grant, caller, settlement);
            var (isWhole, timedOut) = await SendAsync(exchange);
            if (grant.Status < 300)
            {
                return await (isWhole ? Endings.WholeAsync(exchange) : Endings.BrokenAsync(exchange, timedOut));
            }

            var error = new ProviderError(grant.Status, exchange.ErrorBody.ToArray(), grant.Target.Key);
            if (lowerings == Lowerings.Length || !error.BlamesOutputLimit || !MayLowerLimit(grant))
            {
                return await Endings.FailedAsync(exchange, error);
            }

            grant.OutputLimit = Math.Max(grant.Cost.MinOutputTokens, grant.OutputLimit / Lowerings[lowerings]);
            (grant.Status, grant.WasSent) = (0, false);
        }

        return null;
    }

    public void Dispose() => _client.Dispose();

    /// <summary>A limit that the caller chose is theirs to mend, and a thinking budget has been fitted to the present one.</summary>
    private static bool MayLowerLimit(Grant grant) =>
        grant.OutputLimit != grant.Scan.OutputLimit
        && grant.OutputLimit > grant.Cost.MinOutputTokens
        && grant.Scan.ThinkingBudgets is null;

    private async ValueTask<(bool IsWhole, bool TimedOut)> SendAsync(Exchange exchange)
    {
        using var deadline = new CancellationTokenSource();
        var (standIn, startedAt) = (exchange.StandIn(deadline.Token), time.GetTimestamp());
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
            await (
                time.GetElapsedTime(startedAt) < options.RequestTimeout
                    ? exchange.BeatAsync()
                    : new(deadline.CancelAsync())
            );
        }

        var error = await sending;
        var timedOut =
            deadline.IsCancellationRequested
            || error is ForwarderError.RequestTimedOut or ForwarderError.ResponseBodyCanceled
            || standIn.Features.Get<IForwarderErrorFeature>()?.Exception is OperationCanceledException;
        return (error == ForwarderError.None, timedOut);
    }
}
