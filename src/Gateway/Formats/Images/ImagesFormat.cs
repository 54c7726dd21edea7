using Minter.Gateway.Formats.Common;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Images;

internal sealed class ImagesFormat : Format
{
    public override string Name => "images";

    public override string Path => "/images/generations";

    public override int Rank => 7;

    public override string Operation => "generate_content";

    public static Shape Allowed { get; } =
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
        ])
        {
            Rare = ServerFields.OfImages,
        };

    public override FormatRequest Read(Incoming incoming) => new ImagesRequest(this, incoming);
}
