using Minter.Gateway.Calls;
using Minter.Gateway.Telemetry;
using Minter.Ledger;
using Minter.Ledger.Prices;
using Minter.Ledger.Usage;

namespace Minter.Gateway.Settling;

/// <summary>The one path by which a held request ends in the ledger.</summary>
internal sealed class Settler(
    ILedger ledger,
    WorkshopCatalog catalog,
    SeenPriceBook seenPrices,
    ReplyNotes notes,
    GatewayTelemetry telemetry
)
{
    public ISettlement Open(GatewayCall call, Grant grant) => new Settlement(this, call, grant);

    private async ValueTask RecordAsync(GatewayCall call, Grant grant, Charge charge)
    {
        if (grant.IsGivenBack)
        {
            await ledger.SettleAsync(grant.Hold, charge);
            return;
        }

        long? remaining;
        try
        {
            // First, so that no request that the settlement lets in is held at the old price. A dear search says nothing of other calls.
            if (charge.Outcome == Outcome.Repriced && grant.Bound.Searches == 0)
            {
                await NotePriceAsync(grant);
            }

            notes.Take(call, grant);
        }
        finally
        {
            remaining = await ledger.SettleAsync(grant.Hold, charge);
        }

        await notes.RememberStoredAsync(grant);
        telemetry.Settled(call, grant, charge);
        if (remaining is { } nanos && !call.Http.Response.HasStarted)
        {
            ReplyHeaders.WriteRemaining(call.Http.Response.Headers, nanos);
        }
    }

    /// <summary>The file may have changed since the call was held. Only what the reply shows against its present prices is news.</summary>
    private async Task NotePriceAsync(Grant grant)
    {
        if (
            catalog.Find(grant.Workshop.Slug) is { } workshop
            && workshop.FindModel(grant.Model.Id) is { } model
            && workshop.UpstreamOf(model).Account == grant.Target.Account
        )
        {
            await seenPrices.NoteAsync(workshop, model, grant.Request.CostOf(grant.Reply, model));
        }
    }

    private sealed class Settlement(Settler settler, GatewayCall call, Grant grant) : ISettlement
    {
        private Charge? _charge;

        public async ValueTask<Charge> SettleAsync(bool endedWell)
        {
            if (_charge is not { } charge)
            {
                _charge = charge = Charges.Decide(grant, endedWell);
                await settler.RecordAsync(call, grant, charge);
            }

            return charge;
        }
    }
}
