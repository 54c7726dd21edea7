using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Ledger.Holds;
using Minter.Ledger.Prices;
using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Holding;

/// <summary>Prices a request, asks the ledger for a hold, and tells the caller where they stand.</summary>
internal sealed class HoldPlacer(HoldDesk holds, SeenPriceBook seenPrices, HoldRefusals refusals, TimeProvider time)
{
    private const int MostCatchUps = 3;

    /// <summary>Gives one of the two.</summary>
    public async ValueTask<(Grant? Grant, Refusal? Refusal)> HoldAsync(GatewayCall call, BoundedRequest request)
    {
        for (var catchUps = 0; ; catchUps++)
        {
            var cost = Price(call, request, mayBeOutdated: catchUps == MostCatchUps);
            var decision = await holds.HoldAsync(cost, call.Http.RequestAborted);
            if (decision.Verdict != Verdict.Outdated)
            {
                ReplyHeaders.WriteStanding(call.Http.Response.Headers, decision, time.GetUtcNow());
                return decision.Hold is { } hold
                    ? (new(request, cost, hold), null)
                    : (
                        null,
                        await refusals.DescribeAsync(cost, request.Request.Model, decision, allowed =>
                            Advise(request, cost, decision, allowed)
                        )
                    );
            }

            await seenPrices.CatchUpAsync(request.Workshop);
        }
    }

    private string Advise(
        BoundedRequest request,
        HoldRequest cost,
        HoldDecision decision,
        IReadOnlyList<string> allowed
    )
    {
        var workshop = request.Workshop;
        var left = decision.RemainingNanos;
        ModelOffer AsHeld(ModelOffer model) => seenPrices.ForHolding(workshop, model).Model;
        return WaysOut.Of(
            request,
            cost,
            AsHeld(request.Model!),
            left > 0 && decision.Verdict == Verdict.KeyExhausted ? left + workshop.OverdraftNanos : left,
            workshop.Models.Where(other => other.Id != cost.Model && allowed.Contains(other.Id)).Select(AsHeld)
        );
    }

    private HoldRequest Price(GatewayCall call, BoundedRequest request, bool mayBeOutdated)
    {
        var workshop = request.Workshop;
        var (model, version) = request.Model is null ? (null, null) : seenPrices.ForHolding(workshop, request.Model);

        // No allowlist has the empty id, so the ledger refuses it after its checks of the key itself.
        var cost = new HoldRequest
        {
            Id = call.Id,
            Workshop = workshop,
            Key = call.Key!,
            Model = "",
            Endpoint = request.Request.Format.Name,
            FixedNanos = 0,
            KnownVersion = mayBeOutdated ? null : version,
        };
        return model is null ? cost : HoldPricing.Price(cost, request.Request, request.Bound, model);
    }
}
