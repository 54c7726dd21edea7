using System.Text.Json;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Wires;

internal sealed class EmbeddingsWire : Wire
{
    public override string Name => "embeddings";

    public override string Path => "/embeddings";

    public override string Operation => "embeddings";

    public override Billing Billing => Billing.InputOnly;

    public override Shape Request { get; } =
        new Fields([
            CommonFields.Model,
            Field.Substance("input", Shapes.TextOr(Shapes.Value(CountPrompts))),
            .. CommonFields.NeverBoundedInText,
            .. Field.Harmless(
                "dimensions",
                "encoding_format",
                "user",
                "input_type",
                "output_dimension",
                "output_dtype"
            ),
        ]);

    public override ReplyFacts WatchReply(RequestScan scan) => new EmbeddingsReply();

    /// <summary>Texts, lists of token ids, or one flat list of ids. Objects would be images or other media.</summary>
    public static void CountPrompts(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            throw scan.Invalid("must be a text or a list of texts.");
        }

        var (depth, prompts) = (reader.CurrentDepth, 0);
        while (reader.Read() && reader.CurrentDepth > depth)
        {
            prompts += reader.TokenType switch
            {
                JsonTokenType.String or JsonTokenType.StartArray => 1,
                JsonTokenType.Number or JsonTokenType.EndArray => 0,
                _ => throw scan.Unsupported(
                    "may hold only texts or token ids with a workshop key, because the cost of other input cannot be bounded."
                ),
            };
        }

        scan.Prompts = Math.Max(1, prompts);
    }
}
