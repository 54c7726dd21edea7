using Minter.Gateway.Errors;
using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Images;

/// <summary>A request that is billed by the image, by the tokens of its images, or both. No limit can make it cheaper.</summary>
internal sealed class ImagesRequest(ImagesFormat format, Incoming incoming)
    : JsonRequest(format, incoming, ImagesFormat.Allowed)
{
    /// <summary>What OpenAI bills for each preview of an image.</summary>
    private const long TokensPerPartialImage = 100;

    /// <summary>What is set aside for an image is nearly all for its output.</summary>
    public override bool BillsInput => false;

    protected override bool TakesPriceCeiling => false;

    public override Price PriceOf(Bound bound, ModelOffer offer)
    {
        var input = base.PriceOf(bound, offer);
        var tokensPerImage =
            (offer.MaxOutputTokens ?? offer.ImageTokens) + (Scan.PartialImages * TokensPerPartialImage);
        var perImage = (offer.PerImageNanos ?? 0) + TokenPrices.CostNanos(tokensPerImage, OutputPrice(offer, bound));
        return input with { FixedNanos = input.FixedNanos + ((Int128)Scan.Choices * perImage) };
    }

    public override ReplyFacts WatchReply() => new ImagesReply();

    /// <summary>Some image models count no input at all.</summary>
    protected override InputFloor FloorAt(ModelOffer offer) => default;

    protected override Refusal? MisfitOf(ModelOffer offer) =>
        offer is { PerImageNanos: null, PerRequestNanos: 0, Prices: { Input: > 0, Output: 0 } }
            ? Refuse.Invalid(
                $"The model `{offer.Id}` has no price for images. Pick an image model from GET /v1/models.",
                "model"
            )
        : offer.PerImageNanos is null ? base.MisfitOf(offer)
        : null;
}
