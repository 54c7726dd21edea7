using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Embeddings;

internal sealed class EmbeddingsFormat : Format
{
    public override string Name => "embeddings";

    public override string Path => "/embeddings";

    public override int Rank => 6;

    public override string Operation => "embeddings";

    private static Shape Allowed { get; } =
        new Fields([
            CommonFields.Model,
            Field.Substance("input", Shapes.TextOr(Shapes.Value(Prompts.Count))),
            new("input_type", Shapes.Any, (scan, _) => scan.BytesInEachPrompt += Prompts.PurposeTokens),
            .. CommonFields.NeverBoundedInText,
            .. Field.Harmless("dimensions", "encoding_format", "user", "output_dimension", "output_dtype"),
        ])
        {
            Rare = ServerFields.OfEmbeddings,
        };

    public override FormatRequest Read(Incoming incoming) => new Request(this, incoming);

    /// <summary>It is billed for its input alone.</summary>
    private sealed class Request(Format format, Incoming incoming) : JsonRequest(format, incoming, Allowed)
    {
        /// <summary>Another model's vectors cannot be compared with this one's.</summary>
        public override bool MaySwitchModel => false;

        public override ReplyFacts WatchReply() => new EmbeddingsReply();
    }
}
