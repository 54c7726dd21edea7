using Microsoft.AspNetCore.Http;
using Minter.Gateway.Bounding;
using Minter.Gateway.Calls;
using Minter.Gateway.Formats;
using Minter.Gateway.Forwarding;
using Minter.Gateway.Holding;
using Minter.Gateway.Reading;
using Minter.Gateway.Receiving;
using Minter.Gateway.Settling;
using Minter.Gateway.Telemetry;
using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;

namespace Minter.Gateway;

/// <summary>The life of a request. Its steps know the call's data, and neither each other nor this class.</summary>
internal sealed class ModelCalls(
    Reception reception,
    BodyReader bodies,
    Bounder bounder,
    HoldPlacer placer,
    Forwarder forwarder,
    Settler settler
)
{
    private int _running;

    public bool AreRunning => Volatile.Read(ref _running) > 0;

    public async Task HandleAsync(HttpContext http, Format format)
    {
        var call = reception.Begin(http, format.Dialect);
        using var span = call.Span = GatewayTelemetry.StartSpan(call, format);
        Interlocked.Increment(ref _running);
        try
        {
            await reception.AnswerAsync(call, workshop => RunAsync(call, format, workshop));
        }
        finally
        {
            Interlocked.Decrement(ref _running);
        }
    }

    /// <summary>Gives why the caller has no whole answer, if that is so.</summary>
    private async ValueTask<Refusal?> RunAsync(GatewayCall call, Format format, Workshop workshop)
    {
        using var body = await bodies.ReadAsync(call.Http, call.Key!.KeyId, async () =>
            await reception.LiveKeyAsync(call, workshop)
        );
        var request = format.Read(new(call.Http.Request, body, workshop.Upstream.ExtraFields));
        var bounded = await bounder.BoundAsync(call, workshop, request);
        var (grant, refusal) = await placer.HoldAsync(call, bounded);
        if (grant is null)
        {
            return refusal;
        }

        var settlement = settler.Open(call, grant);
        try
        {
            return await forwarder.ForwardAsync(call, grant, settlement);
        }
        finally
        {
            await settlement.SettleAsync(endedWell: false);
        }
    }
}
