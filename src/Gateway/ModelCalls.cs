using Microsoft.AspNetCore.Http;
using Minter.Gateway.Bounding;
using Minter.Gateway.Calls;
using Minter.Gateway.Formats;
using Minter.Gateway.Forwarding;
using Minter.Gateway.Holding;
using Minter.Gateway.Queueing;
using Minter.Gateway.Reading;
using Minter.Gateway.Receiving;
using Minter.Gateway.Settling;
using Minter.Gateway.Telemetry;

namespace Minter.Gateway;

/// <summary>The life of a request. Its steps know the call's data, and neither each other nor this class.</summary>
internal sealed class ModelCalls(
    Reception reception,
    Line line,
    BodyReader bodies,
    Bounder bounder,
    HoldPlacer placer,
    Forwarder forwarder,
    Settler settler,
    GatewayOptions options,
    TimeProvider time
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
        var ticket = line.Enter(call, workshop);
        try
        {
            using var body = await bodies.ReadAsync(
                call.Http,
                call.Key!.KeyId,
                async () => await reception.LiveKeyAsync(call, workshop),
                memory => line.WaitForMemoryAsync(ticket, memory)
            );
            return await ServeAsync(call, format, body, ticket);
        }
        finally
        {
            line.Leave(ticket);
        }
    }

    /// <summary>Each round meets the file as it then stands. A changed file or a busy provider starts another.</summary>
    private async ValueTask<Refusal?> ServeAsync(GatewayCall call, Format format, RequestBody body, Ticket ticket)
    {
        BoundedRequest? bounded = null;
        Exchange? turnedAway = null;
        var isEdited = false;
        while (true)
        {
            var workshop = reception.WorkshopOf(call);
            if (!ReferenceEquals(workshop, bounded?.Workshop))
            {
                // Sending takes members out of the body, so it can be read anew only before that.
                if (isEdited && bounded!.HasOtherFieldsIn(workshop))
                {
                    return LineRefusals.OfChangedFields;
                }

                var request = isEdited
                    ? bounded!.Request
                    : format.Read(new(call.Http.Request, body, workshop.Upstream.ExtraFields));
                (call.Caller ??= new(call, options, time)).Request = request;
                bounded = await bounder.BoundAsync(call, workshop, request);
            }

            var (grant, refusal, missedProvider) = await placer.HoldAsync(call, bounded, ticket);
            if (missedProvider)
            {
                await placer.RecordMissAsync(call, bounded, turnedAway?.BusyError.Status ?? refusal!.Status);
                return turnedAway is null ? refusal : await Endings.TurnedAwayAsync(turnedAway);
            }

            if (grant is not null)
            {
                isEdited = true;
                (refusal, turnedAway) = await SendAsync(call, grant, ticket);
            }

            if (refusal is not null || grant is { IsGivenBack: false })
            {
                return refusal;
            }
        }
    }

    private async ValueTask<Forwarded> SendAsync(GatewayCall call, Grant grant, Ticket ticket)
    {
        var settlement = settler.Open(call, grant);
        try
        {
            return await forwarder.ForwardAsync(call, grant, ticket, settlement);
        }
        finally
        {
            await settlement.SettleAsync(endedWell: false);
            ticket.Line.Finish(ticket, grant);
        }
    }
}
