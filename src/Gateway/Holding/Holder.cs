using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Ledger.Holds;

namespace Minter.Gateway.Holding;

/// <summary>Asks the ledger for a hold, and tells the caller where they stand.</summary>
internal sealed class Holder(HoldDesk holds, HoldRefusals refusals, TimeProvider time)
{
    /// <summary>Gives one of the two.</summary>
    public async ValueTask<(Hold? Hold, Refusal? Refusal)> HoldAsync(GatewayCall call, BoundedRequest request)
    {
        var decision = await holds.HoldAsync(request.Cost, call.Http.RequestAborted);
        ReplyHeaders.WriteStanding(call.Http.Response.Headers, decision, time.GetUtcNow());
        return decision.Hold is { } hold
            ? (hold, null)
            : (null, await refusals.DescribeAsync(request.Cost, request.Scan.Model, decision));
    }
}
