using Minter.Gateway.Formats;
using Minter.Gateway.Metering;
using Minter.Ledger.Holds;
using Minter.Ledger.Providers;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Calls;

/// <summary>A request that has been held, and so must be settled, with what has become of it at the provider.</summary>
internal sealed class Grant(BoundedRequest request, HoldRequest cost, Hold hold)
{
    public Workshop Workshop => request.Workshop;

    public FormatRequest Request => request.Request;

    public Format Format => Request.Format;

    public UpstreamTarget Target => request.Target;

    /// <summary>At the file's prices.</summary>
    public ModelOffer Model => request.Model!;

    public Bound Bound => request.Bound;

    public Conversation? Conversation => request.Conversation;

    public HoldRequest Cost => cost;

    public Hold Hold => hold;

    /// <summary>The hold's, or lower where the provider has refused that.</summary>
    public long OutputLimit { get; set; } = hold.OutputLimit;

    /// <summary>About as many tokens as the provider counts against its limits when the request arrives.</summary>
    public long CountedTokens => cost.EstimatedTokens + OutputLimit;

    public Sending Sending => new(Target.Upstream, Model, Bound, OutputLimit);

    public Uri Address => Request.AddressAt(Sending) ?? Target.AddressOf(Format);

    /// <summary>Whether the provider may have the whole request, and so may bill it.</summary>
    public bool WasSent { get; set; }

    /// <summary>The provider's, or 0 until one comes.</summary>
    public int Status { get; set; }

    public ErrorBilling ErrorBilling { get; set; }

    public ReplyFacts Reply { get; private set; } = request.Request.WatchReply();

    /// <summary>Only after a try that the provider cannot have billed.</summary>
    public void StartOver()
    {
        Status = 0;
        WasSent = false;
        Reply = Request.WatchReply();
    }
}

/// <summary>Lets a grant be settled before the end of its answer goes out. Only the first call counts.</summary>
internal interface ISettlement
{
    /// <param name="endedWell">Whether the reply was read to its end.</param>
    ValueTask<Charge> SettleAsync(bool endedWell);
}
