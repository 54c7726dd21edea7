using Minter.Gateway.Errors;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Workshops;
using static Minter.Gateway.Reading.Field;
using static Minter.Gateway.Reading.Shapes;
using static Minter.Gateway.Wires.CommonFields;

namespace Minter.Gateway.Wires;

internal class MessagesWire : Wire
{
    private static readonly (string, Shape) TextBlock = ("text", Part(Harmless("text", "citations")));

    private static readonly (string, Shape) ImageBlock = (
        "image",
        Part(
            new Field(
                "source",
                new ByType(
                    "image source",
                    null,
                    ("base64", Typed(new("data", Media.Image), new("media_type", Media.ImageType))),
                    ("url", Typed(new Field("url", Media.Image)))
                )
            )
        )
    );

    private static readonly (string, Shape) DocumentBlock = (
        "document",
        Part([
            new(
                "source",
                new ByType(
                    "document source",
                    null,
                    ("base64", Typed(new("data", Media.File), new("media_type", Any))),
                    ("url", Typed(new Field("url", Media.File))),
                    ("text", Typed(new("data", Any), new("media_type", Refused("is not plain text", "text/plain")))),
                    ("content", Typed(new Field("content", Blocks(TextBlock, ImageBlock))))
                )
            ),
            .. Harmless("title", "context", "citations"),
        ])
    );

    private static readonly (string, Shape) SearchResultBlock = (
        "search_result",
        Part([new("content", Blocks(TextBlock)), .. Harmless("source", "title", "citations")])
    );

    private static readonly Shape Content = Blocks(
        TextBlock,
        ImageBlock,
        DocumentBlock,
        SearchResultBlock,
        ("tool_use", Part(Harmless("id", "name", "input", "caller"))),
        (
            "tool_result",
            Part([
                new("content", Blocks(TextBlock, ImageBlock, DocumentBlock, SearchResultBlock)),
                .. Harmless("tool_use_id", "is_error"),
            ])
        ),
        ("thinking", Part(Harmless("thinking", "signature"))),
        ("redacted_thinking", Part(Harmless("data")))
    );

    // Anthropic's own tool types run at the provider or bring a hidden prompt, so only the caller's own pass.
    private static readonly Shape Tool = Part(
        Harmless("name", "description", "input_schema", "strict", "input_examples", "eager_input_streaming")
    );

    public override string Name => "messages";

    public override string Path => "/messages";

    public override Dialect Dialect => Dialect.Anthropic;

    public override Shape Request => Body;

    private static Shape Body { get; } =
        new Fields([
            Model,
            CommonFields.Stream,
            new("messages", ListOf(new Fields(new("role", Any), new("content", Content)))),
            new("system", Blocks(TextBlock)),
            new("tools", ListOf(new ByType("tool", Tool, ("custom", Tool)))),
            new("tool_choice", ToolChoice),
            // A limit of 0 only warms the cache.
            Rewritten("max_tokens", OutputLimit(0)),
            Thinking,
            CacheControl,
            new("previous_response_id", StoredData),
            .. NeverBoundedInText,
            .. Harmless(
                "temperature",
                "top_p",
                "top_k",
                "stop_sequences",
                "metadata",
                "output_config",
                "output_format"
            ),
        ]);

    public override string? LimitField(Upstream upstream) => "max_tokens";

    public override ReplyFacts WatchReply(RequestScan scan) => new MessagesReply();

    private static Shape Blocks(params (string, Shape)[] types) => TextOr(ListOf(new ByType("content", null, types)));
}

/// <summary>Providers do not bill it. It is still held, at no cost, so that the key, the allowlist and rate limits apply.</summary>
internal sealed class CountTokensWire : MessagesWire
{
    public override string Name => "count_tokens";

    public override string Path => "/messages/count_tokens";

    public override string Operation => "count_tokens";

    public override Billing Billing => Billing.Free;

    public override string? LimitField(Upstream upstream) => null;
}
