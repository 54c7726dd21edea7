using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Gateway.Wires;
using Minter.Ledger.Holds;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Calls;

/// <summary>What a provider may have billed for a request that it answered with an error status.</summary>
internal enum ErrorBilling
{
    Nothing,
    Input,
    Everything,
}

/// <summary>A request that has been held, and so must be settled, with what has become of it at the provider.</summary>
internal sealed class Grant(BoundedRequest request, HoldRequest cost, Hold hold)
{
    public Workshop Workshop => request.Read.Workshop;

    public Wire Wire => request.Read.Wire;

    public RequestBody Body => request.Read.Body;

    public RequestScan Scan => request.Read.Scan;

    public UpstreamTarget Target => request.Target;

    /// <summary>At the file's prices.</summary>
    public ModelOffer Model => request.Model!;

    public Bound Bound => request.Bound;

    public Conversation? Conversation => request.Conversation;

    public HoldRequest Cost => cost;

    public Hold Hold => hold;

    /// <summary>The hold's, or lower where the provider has refused that.</summary>
    public long OutputLimit { get; set; } = hold.OutputLimit;

    /// <summary>Whether the provider may have the whole request, and so may bill it.</summary>
    public bool WasSent { get; set; }

    /// <summary>The provider's, or 0 until one comes.</summary>
    public int Status { get; set; }

    public ErrorBilling ErrorBilling { get; set; }

    public ReplyFacts Reply { get; private set; } = request.Read.Wire.WatchReply(request.Read.Scan);

    /// <summary>Only after a try that the provider cannot have billed.</summary>
    public void StartOver() => (Status, WasSent, Reply) = (0, false, Wire.WatchReply(Scan));
}

/// <summary>Lets a grant be settled before the end of its answer goes out. Only the first call counts.</summary>
internal interface ISettlement
{
    /// <param name="endedWell">Whether the reply was read to its end.</param>
    ValueTask<Charge> SettleAsync(bool endedWell);
}
