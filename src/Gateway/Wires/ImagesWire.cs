using Minter.Gateway.Metering;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Wires;

internal sealed class ImagesWire : Wire
{
    public override string Name => "images";

    public override string Path => "/images/generations";

    public override string Operation => "generate_content";

    public override Billing Billing => Billing.Images;

    public override Shape Request { get; } =
        new Fields([
            CommonFields.Model,
            CommonFields.Stream,
            Field.Substance(
                "prompt",
                Shapes.TextOr(Shapes.Value((ref _, scan) => throw scan.Invalid("must be a text.")))
            ),
            new("n", Shapes.Count(1, 10, (scan, count) => scan.Choices = count)),
            new("partial_images", Shapes.Count(0, 3, (scan, count) => scan.PartialImages = count)),
            new(
                "output_format",
                Shapes.Refused(
                    "can name a format that takes a second model or several frames",
                    "png",
                    "jpeg",
                    "webp",
                    "jpg"
                )
            ),
            .. CommonFields.NeverBounded,
            // The workshop file prices a model at its dearest size and quality.
            .. Field.Harmless(
                "size",
                "aspect_ratio",
                "seed",
                "quality",
                "style",
                "background",
                "moderation",
                "response_format",
                "output_compression",
                "user"
            ),
        ]);

    public override ReplyFacts WatchReply(RequestScan scan) => new ImagesReply();
}
