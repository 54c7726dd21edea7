using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Gateway.Telemetry;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Bounding;

/// <summary>Finds a request's model, and the most that it can cost there.</summary>
internal sealed class Bounder(StoredInput storedInput, UpstreamTargets targets)
{
    /// <exception cref="RefusedException">Its cost cannot be bounded, or no call can reach the provider.</exception>
    public async ValueTask<BoundedRequest> BoundAsync(GatewayCall call, Wire wire, Workshop workshop, RequestScan scan)
    {
        var target = targets.Of(workshop.Upstream);
        var cost = new HoldRequest
        {
            Id = call.Id,
            Workshop = workshop,
            Key = call.Key!,
            Model = "",
            Endpoint = wire.Name,
            FixedNanos = 0,
        };
        if (workshop.FindModel(scan.Model) is not { } model)
        {
            // No allowlist has the empty id, so the ledger refuses it after its checks of the key itself.
            return new(wire, target, null, scan, default, cost);
        }

        GatewayTelemetry.Describe(call, wire, workshop, model);
        if (target.Problem is { } problem)
        {
            throw new RefusedException(Refusal.UpstreamAccount(problem));
        }

        var storedTokens = scan.References is null ? 0 : await storedInput.CountTokensAsync(call.Key!, scan);
        var bound = CostBound.OfInput(scan, wire, model, storedTokens);
        return new(wire, target, model, scan, bound, bound.Price(cost, scan, wire, model));
    }
}
