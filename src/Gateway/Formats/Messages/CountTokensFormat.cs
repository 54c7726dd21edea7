using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Messages;

/// <summary>Takes a request of the messages format, and answers with its size.</summary>
internal sealed class CountTokensFormat : Format
{
    public override string Name => "count_tokens";

    public override string Path => "/messages/count_tokens";

    public override int Rank => 5;

    public override string Operation => "count_tokens";

    public override Dialect Dialect => MessagesDialect.Instance;

    public override FormatRequest Read(Incoming incoming) => new Request(this, incoming);

    private sealed class Request(Format format, Incoming incoming) : JsonRequest(format, incoming, MessagesFormat.Body)
    {
        public override bool IsFree => true;

        protected override bool TakesPriceCeiling => false;

        public override Bound BoundAt(ModelOffer offer, KnownInput known) =>
            ProviderPreferences.RefusalAt(Scan, known.Upstream.HasPriceCeiling) is { } refusal
                ? throw new RefusedException(refusal)
                : new()
                {
                    Searches = SearchBound.ServedSearch(Scan, offer, known.Upstream.Profile) is null
                        ? 0
                        : offer.MaxSearches,
                };

        public override Price PriceOf(Bound bound, ModelOffer offer) => default;

        public override ReplyFacts WatchReply() => new Reply();
    }

    /// <summary>It has neither output nor usage.</summary>
    private sealed class Reply : MessagesReply
    {
        public override bool IsAnswer => true;
    }
}
