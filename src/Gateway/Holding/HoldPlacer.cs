using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Queueing;
using Minter.Ledger;
using Minter.Ledger.Prices;

namespace Minter.Gateway.Holding;

/// <summary>With neither a grant nor a refusal, the file has changed and the request has to be bounded again.</summary>
/// <param name="MissedProvider">Whether it is refused because the provider had no room in time.</param>
internal readonly record struct Held(Grant? Grant, Refusal? Refusal, bool MissedProvider = false);

/// <summary>Waits first and holds last: a request is priced and held only when its turn has come.</summary>
internal sealed class HoldPlacer(
    ILedger ledger,
    Line line,
    SeenPriceBook seenPrices,
    HoldRefusals refusals,
    TimeProvider time
)
{
    private const int MostCatchUps = 3;

    public async ValueTask<Held> HoldAsync(GatewayCall call, BoundedRequest request, Ticket ticket)
    {
        var cost = Price(call, request, mayBeOutdated: false);
        var mayHold = request.Model is not null && await ticket.Line.MayTryAtOnceAsync(ticket, request, cost);
        while (true)
        {
            // Before its try it only asks, so that a call that can never go is not kept waiting.
            var decision = await ledger.TryHoldAsync(mayHold ? cost : cost with { OnlyAsks = true });
            for (var catchUps = 1; decision.Verdict == Verdict.Outdated; catchUps++)
            {
                await seenPrices.CatchUpAsync(request.Workshop);
                cost = Price(call, request, mayBeOutdated: catchUps == MostCatchUps);
                decision = await ledger.TryHoldAsync(cost with { OnlyAsks = !mayHold });
            }

            if (mayHold && decision.IsBusy && ticket.Line.ShareOf(ticket, cost, decision) is { } lowered)
            {
                decision = await ledger.TryHoldAsync(lowered) is { Verdict: not Verdict.Outdated } second
                    ? second
                    : decision;
            }

            var waits = decision.Hold is null && await CanWaitAsync(cost, decision);
            ticket.Line.NoteDecision(ticket, cost, decision, waits);
            if (!call.Http.Response.HasStarted)
            {
                ReplyHeaders.WriteStanding(call.Http.Response.Headers, decision, time.GetUtcNow());
            }

            if (!waits)
            {
                return decision.Hold is { } hold
                    ? new(new(request, cost, hold), null)
                    : new(null, await DescribeAsync(request, cost, decision));
            }

            switch (await line.WaitToTryAsync(ticket))
            {
                case WaitEnd.FileChanged:
                    return default;
                case WaitEnd.MayTry:
                    mayHold = true;
                    cost = Price(call, request, mayBeOutdated: false);
                    break;
                default:
                    return ticket is { Refusal: { } last, Line.IsStopping: false }
                        ? new(null, await DescribeAsync(request, cost, last))
                        : new(null, LineRefusals.OfOverdue(ticket), ticket.HasMissedProvider);
            }
        }
    }

    /// <summary>Leaves a usage row of no cost for a request that the provider never took. The dashboard tells an outage by those.</summary>
    public async Task RecordMissAsync(GatewayCall call, BoundedRequest request, int status)
    {
        var free = Price(call, request, mayBeOutdated: true) with
        {
            FixedNanos = 0,
            NanosPerOutputToken = 0,
            EstimatedTokens = 0,
        };
        if ((await ledger.TryHoldAsync(free)).Hold is { } hold)
        {
            await ledger.SettleAsync(hold, Charge.Nothing(status));
        }
    }

    /// <summary>Whether only time is in its way. A rate that the organizer has chosen is meant to refuse.</summary>
    private async ValueTask<bool> CanWaitAsync(HoldRequest cost, HoldDecision decision) =>
        decision is { IsBusy: true } or { Verdict: Verdict.Granted or Verdict.TooManyAtOnce }
        || (
            decision.Verdict == Verdict.RequestsPerMinute
            && cost.Workshop.HasDefaultRpm
            && await ledger.ReadKeyAsync(cost.Workshop, cost.Key.KeyId) is { Key.Rpm: null }
        );

    private async Task<Refusal> DescribeAsync(BoundedRequest request, HoldRequest cost, HoldDecision decision)
    {
        var estimate = await EstimateThatFitsAsync(cost, decision);
        var refusal = await refusals.DescribeAsync(
            cost,
            request.Request.Model,
            decision,
            request.Bound.Cause,
            allowed =>
                estimate is { } nanos
                    ? WaysOut.ByEstimate(request.Bound.Cause, nanos)
                    : Advise(request, cost, decision, allowed)
        );
        return refusal with { EstimateNanos = estimate };
    }

    /// <summary>Null unless the request is refused for money, and would not be if the file allowed estimates.</summary>
    private async Task<long?> EstimateThatFitsAsync(HoldRequest cost, HoldDecision decision)
    {
        var lenient = cost with { MayHoldEstimate = true, OnlyAsks = true, KnownVersion = null };
        return
            decision.Verdict is Verdict.KeyExhausted or Verdict.GroupExhausted
            && lenient.ReliefNanos > cost.ReliefNanos
            && (await ledger.TryHoldAsync(lenient)).Verdict
                is not (Verdict.KeyExhausted or Verdict.GroupExhausted or Verdict.WorkshopExhausted)
            ? lenient.LeastNanos - lenient.ReliefNanos
            : null;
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
            MayHoldEstimate = workshop.AllowsEstimates,
            LeavesRoom = true,
            KnownVersion = mayBeOutdated ? null : version,
        };
        var wanted = request.Bound.OutputTokens;
        var learnt = request.Request.MayLower(wanted)
            ? request.Learnt.At(time.GetUtcNow()).CeilingFor(request.Request.TextBytes / 4)
            : wanted;
        var bound = request.Bound with { OutputTokens = Math.Min(Math.Min(wanted, learnt), call.OutputCeiling) };
        return model is null ? cost : HoldPricing.Price(cost, request.Request, bound, model);
    }
}
