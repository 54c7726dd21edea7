using Microsoft.AspNetCore.Http;
using Minter.Gateway.Bounding;
using Minter.Gateway.Errors;
using Minter.Gateway.Forwarding;
using Minter.Gateway.Reading;
using Minter.Gateway.Telemetry;
using Minter.Gateway.Wires;
using Minter.Ledger;
using Minter.Ledger.Holds;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Calls;

/// <summary>The life of a request up to its hold: read, bound, hold. <see cref="Forwarder"/> takes it from there.</summary>
internal sealed class ModelCalls(
    Reception reception,
    BodyReader bodies,
    StoredInput storedInput,
    HoldDesk holds,
    HoldRefusals holdRefusals,
    UpstreamTargets targets,
    Forwarder forwarder,
    TimeProvider time)
{
    public async Task HandleAsync(HttpContext http, Wire wire)
    {
        var startedAt = time.GetTimestamp();
        var call = reception.Begin(http, wire.Dialect);
        using var span = call.Span = GatewayTelemetry.StartSpan(call, wire);
        try
        {
            if (await reception.AdmitAsync(call) is not { } workshop)
            {
                return;
            }

            using var body = await bodies.ReadAsync(call);
            var scan = RequestScan.Read(body.Bytes, wire, workshop.Upstream.ExtraFields);
            if (await HoldAsync(call, wire, workshop, scan) is { } grant)
            {
                await forwarder.ForwardAsync(call, grant, body, startedAt);
            }
        }
        catch (RefusedException refused)
        {
            await reception.RefuseAsync(call, refused.Refusal);
        }
        catch (LedgerUnavailableException outage)
        {
            await reception.RefuseAsync(call, Refusal.LedgerUnavailable(outage.Message));
        }
        catch (OperationCanceledException) when (http.RequestAborted.IsCancellationRequested)
        {
            // The caller left before anything was held.
        }
    }

    /// <summary>Null once the call has been refused.</summary>
    private async ValueTask<Grant?> HoldAsync(GatewayCall call, Wire wire, Workshop workshop, RequestScan scan)
    {
        // No allowlist has the empty id, so the ledger refuses it after its checks of the key itself.
        var request = new HoldRequest { Id = call.Id, Workshop = workshop, Key = call.Key!, Model = "", Endpoint = wire.Name, FixedNanos = 0 };
        var (model, target, bound) = (workshop.FindModel(scan.Model), targets.Of(workshop.Upstream), default(Bound));
        if (model is not null)
        {
            GatewayTelemetry.Describe(call, wire, workshop, model);
            if (target.Problem is { } problem)
            {
                throw new RefusedException(Refusal.UpstreamAccount(problem));
            }

            bound = Bound.Of(scan, wire, model, scan.References is null ? 0 : await storedInput.CountTokensAsync(call.Key!, scan));
            request = bound.Price(request, scan, wire, model);
        }

        var decision = await holds.HoldAsync(request, call.Http.RequestAborted);
        ReplyHeaders.WriteStanding(call.Http.Response.Headers, decision, time.GetUtcNow());
        if (decision.Hold is { } hold)
        {
            return new(wire, target, model!, scan, bound, hold);
        }

        await reception.RefuseAsync(call, await holdRefusals.DescribeAsync(request, scan.Model, decision));
        return null;
    }
}

/// <summary>A request that has been read, bounded and held, and so must be settled.</summary>
internal sealed record Grant(Wire Wire, UpstreamTarget Target, ModelOffer Model, RequestScan Scan, Bound Bound, Hold Hold);
