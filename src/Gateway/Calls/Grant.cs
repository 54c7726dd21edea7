using Minter.Gateway.Formats;
using Minter.Gateway.Metering;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Calls;

/// <summary>A request that has been held, and so must be settled, with what has become of it at the provider.</summary>
internal sealed class Grant(BoundedRequest request, HoldRequest cost, Hold hold)
{
    /// <summary>As they stand when it is held, so that all parts of one try agree.</summary>
    private readonly Corrections _corrections = request.Tried.Over(request.Learnt);

    public BoundedRequest Bounded => request;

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

    public long OutputLimit => hold.OutputLimit;

    /// <summary>About as many tokens as the provider counts against its limits when the request arrives.</summary>
    public long CountedTokens => cost.EstimatedTokens + OutputLimit;

    public Sending Sending =>
        new(Target.Upstream, Model, Bound, OutputLimit, _corrections.LimitField, _corrections.RefusedFields);

    public Uri Address => Request.AddressAt(Sending) ?? Target.AddressOf(Format);

    /// <summary>Whether the provider may have the whole request, and so may bill it.</summary>
    public bool WasSent { get; set; }

    /// <summary>The provider's, or 0 until one comes.</summary>
    public int Status { get; set; }

    public ErrorBilling ErrorBilling { get; set; }

    public ReplyFacts Reply { get; } = request.Request.WatchReply();

    /// <summary>Whether the provider has only said that it cannot take the request now.</summary>
    public bool FoundProviderBusy { get; set; }

    /// <summary>Whether the request will be held and sent again. Only after a try that the provider cannot have billed.</summary>
    public bool IsGivenBack { get; set; }
}

/// <summary>Lets a grant be settled before the end of its answer goes out. Only the first call counts.</summary>
internal interface ISettlement
{
    /// <param name="endedWell">Whether the reply was read to its end.</param>
    ValueTask<Charge> SettleAsync(bool endedWell);
}
