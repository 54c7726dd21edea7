using Minter.Gateway.Bounding;
using Minter.Gateway.Calls;
using Minter.Gateway.Metering;
using Minter.Gateway.Telemetry;
using Minter.Ledger.Holds;

namespace Minter.Gateway.Forwarding;

/// <summary>The one path by which a forwarded request ends in the ledger.</summary>
internal sealed class Settler(HoldDesk holds, StoredInput storedInput, GatewayTelemetry telemetry)
{
    /// <inheritdoc cref="HoldDesk.SettleAsync"/>
    public async ValueTask<long?> SettleAsync(GatewayCall call, Grant grant, Charge charge, ReplyFacts reply)
    {
        var remaining = await holds.SettleAsync(grant.Hold, charge);
        await storedInput.RememberAsync(grant, reply);
        telemetry.Settled(call, grant, charge);
        return remaining;
    }
}
