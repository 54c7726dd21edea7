using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Telemetry;
using Minter.Gateway.Wires;
using Minter.Ledger.Refusals;

namespace Minter.Gateway.Bounding;

/// <summary>Finds a request's model, and the most tokens that it can be billed for there.</summary>
internal sealed class Bounder(StoredInput storedInput, EarlierTurns earlierTurns, UpstreamTargets targets)
{
    /// <exception cref="RefusedException">Its cost cannot be bounded, or no call can reach the provider.</exception>
    public async ValueTask<BoundedRequest> BoundAsync(GatewayCall call, ReadRequest read)
    {
        var (workshop, wire, _, scan) = read;
        var model = workshop.ResolveModel(scan.Model);
        var target = targets.Of(workshop.UpstreamOf(model));
        if (model is null)
        {
            return new(read, target, null, default);
        }

        GatewayTelemetry.Describe(call, wire, workshop, model);
        if (target.Problem is { } problem)
        {
            throw new RefusedException(Refuse.UpstreamAccount(problem));
        }

        var storedTokens = scan.References is null ? 0 : await storedInput.CountTokensAsync(call.Key!, read, model);
        var conversation = wire.Billing == Billing.Text ? await earlierTurns.MatchAsync(call.Key!, read, model) : null;
        return new(
            read,
            target,
            model,
            TokenBounds.Of(scan, wire, model, storedTokens, conversation?.SavedTokens ?? 0),
            conversation
        );
    }
}
