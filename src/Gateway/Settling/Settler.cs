using Minter.Gateway.Calls;
using Minter.Gateway.Telemetry;
using Minter.Ledger.Holds;
using Minter.Ledger.Prices;
using Minter.Ledger.StoredItems;
using Minter.Ledger.Usage;

namespace Minter.Gateway.Settling;

/// <summary>The one path by which a held request ends in the ledger.</summary>
internal sealed class Settler(
    HoldDesk holds,
    SeenPriceBook seenPrices,
    StoredItemBook storedItems,
    GatewayTelemetry telemetry,
    TimeProvider time
)
{
    public ISettlement Open(GatewayCall call, Grant grant) => new Settlement(this, call, grant);

    private async ValueTask RecordAsync(GatewayCall call, Grant grant, Charge charge)
    {
        // First, so that no request that the settlement lets in is held at the old price.
        if (charge.Outcome == Outcome.Repriced)
        {
            await seenPrices.NoteAsync(grant.Workshop, grant.Model, Charges.CostOf(grant));
        }

        var remaining = await holds.SettleAsync(grant.Hold, charge);
        await RememberStoredAsync(grant);
        telemetry.Settled(call, grant, charge);
        if (remaining is { } nanos && !call.Http.Response.HasStarted)
        {
            ReplyHeaders.WriteRemaining(call.Http.Response.Headers, nanos);
        }
    }

    /// <summary>Where no usage came, the bounds stand in for it.</summary>
    private Task RememberStoredAsync(Grant grant)
    {
        var reply = grant.Reply;
        if (!grant.Scan.IsStored || reply.ResponseId is not { } responseId)
        {
            return Task.CompletedTask;
        }

        var (keyId, now) = (grant.Hold.KeyId, time.GetUtcNow());
        var output = reply.Usage?.Tokens.Output ?? grant.Hold.OutputLimit;

        // Earlier reasoning can be left out of one turn's count and come back in the next.
        var input = Math.Max(reply.Usage?.PromptTokens ?? grant.Bound.InputTokens, grant.Bound.StoredTokens);
        var items = reply.ItemIds.Select(id => new StoredItem(keyId, id, output, now));
        return storedItems.RememberAsync(items.Append(new(keyId, responseId, input + output, now)));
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
