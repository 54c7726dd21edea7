using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Calls;

/// <summary>A request that has been held, and so must be settled, with what has become of it at the provider.</summary>
internal sealed class Grant(BoundedRequest request, Hold hold, RequestBody body)
{
    public Wire Wire => request.Wire;

    public UpstreamTarget Target => request.Target;

    public ModelOffer Model => request.Model!;

    public RequestScan Scan => request.Scan;

    public Bound Bound => request.Bound;

    public Hold Hold => hold;

    public RequestBody Body => body;

    /// <summary>The provider's, or 0 until one comes.</summary>
    public int Status { get; set; }

    public ReplyFacts Reply { get; } = request.Wire.WatchReply(request.Scan);
}

/// <summary>Lets a grant be settled before the end of its answer goes out. Only the first call counts.</summary>
internal interface ISettlement
{
    /// <param name="endedWell">Whether the reply was read to its end.</param>
    ValueTask<Charge> SettleAsync(bool endedWell);
}
