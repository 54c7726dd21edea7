using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using static Minter.Gateway.Formats.Common.CommonFields;
using static Minter.Gateway.Reading.Field;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Messages;

internal sealed class MessagesFormat : TextFormat
{
    private static readonly (string, Shape) TextBlock = ("text", Part(Prompts.PartText, new("citations", Any)));

    private static readonly (string, Shape) ImageBlock = (
        "image",
        Part(
            Substance(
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
            Substance(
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

    // Anthropic describes these to the model itself, and the caller runs them.
    private static readonly string[] PredefinedTools =
    [
        "bash_20241022",
        "bash_20250124",
        "text_editor_20241022",
        "text_editor_20250124",
        "text_editor_20250429",
        "text_editor_20250728",
        "memory_20250818",
        "computer_20241022",
        "computer_20250124",
        "computer_20251124",
    ];

    private static readonly Shape OwnTool = Tools.Own([
        Substance("input_schema", Markup.Schema),
        Tools.Name with
        {
            IsSubstance = false,
        },
        Tools.Description,
        new("input_examples", Markup.Schema),
        new("eager_input_streaming", Any),
    ]);

    private static readonly Shape Tool = Tools.OneOf(
        untyped: OwnTool,
        type => WebSearch.ToolOf(type, SearchStyle.UsesInTool),
        [
            ("custom", OwnTool),
            .. PredefinedTools.Select(type =>
                (
                    type,
                    Tools.Predefined([
                        Tools.Name,
                        new("input_examples", Markup.Schema),
                        .. Harmless(
                            "max_characters",
                            "display_width_px",
                            "display_height_px",
                            "display_number",
                            "enable_zoom"
                        ),
                    ])
                )
            ),
        ]
    );

    private static readonly Shape Content = Blocks(
        TextBlock,
        ImageBlock,
        DocumentBlock,
        SearchResultBlock,
        (
            "tool_use",
            Markup.Call(
                Part([Markup.CallName, new("input", Markup.Arguments), .. Harmless("id", "caller", "toolset_name")])
            )
        ),
        (
            "tool_result",
            Markup.Result(
                Part([
                    Substance(
                        "content",
                        Blocks(
                            TextBlock,
                            ImageBlock,
                            DocumentBlock,
                            SearchResultBlock,
                            ("tool_reference", Part(Substance("tool_name", Tools.Reference)))
                        )
                    ),
                    new("tool_use_id", Markup.CallId),
                    .. Harmless("is_error", "status", "toolset_name"),
                ])
            )
        ),
        (
            "server_tool_use",
            Part([
                new("name", Refused("calls a tool that runs at the provider", ToolTally.SearchName)),
                .. Harmless("id", "input", "caller"),
            ])
        ),
        (
            "web_search_tool_result",
            Part([
                Substance("content") with
                {
                    Then = (scan, _) => scan.Attachments.ResultsParam ??= scan.Path.ToString(),
                },
                .. Harmless("tool_use_id", "caller"),
            ])
        ),
        ("thinking", Prompts.Uncounted(Part(Harmless("thinking", "signature")))),
        ("redacted_thinking", Prompts.Uncounted(Part(Harmless("data")))),
        (
            "tool_addition",
            Prompts.Uncounted(
                Part(
                    Substance(
                        "tool",
                        new ByType(
                            "tool",
                            null,
                            ("tool_reference", Typed(Substance("name", Tools.Reference))),
                            // A hosted tool cannot be dropped from here, and leaves the block without a meaning.
                            (
                                "tool_definition",
                                Typed(Substance("definition", new ByType("tool", OwnTool, ("custom", OwnTool))))
                            )
                        )
                    )
                )
            )
        ),
        (
            "tool_removal",
            Prompts.Shortening(
                Part(Substance("tool", new ByType("tool", null, ("tool_reference", Typed(Substance("name"))))))
            )
        )
    );

    private static readonly Shape Message = new Fields(
        new("role", Any),
        Substance("content", Content),
        Substance("output_config"),
        new("clear_at", Prompts.Shortening(Any, "never"))
    );

    public override string Name => "messages";

    public override string Path => "/messages";

    public override int Rank => 4;

    public override Dialect Dialect => MessagesDialect.Instance;

    public override bool ItemizesCache => true;

    public override Shape Request => Body;

    public static Shape Body { get; } =
        new Fields([
            Model,
            CommonFields.Stream,
            Substance("messages", Prompts.Pieces(PromptPart.Messages, Prompts.Message(Message))),
            new("system", Prompts.TextOrPieces(PromptPart.System, new ByType("content", null, TextBlock))),
            new("tools", Prompts.Pieces(PromptPart.Tools, Tool)),
            Tools.Choice,
            WebSearch.MaxToolCalls,
            // A limit of 0 only warms the cache.
            Rewritten("max_tokens", OutputLimit(0)),
            Thinking,
            CacheControl,
            new("previous_response_id", StoredData),
            .. NeverBoundedInText,
            .. Harmless("temperature", "top_p", "top_k", "stop_sequences", "metadata"),
            .. Markup.Schemas("output_config", "output_format"),
        ])
        {
            Rare = ServerFields.OfText,
        };

    public override string LimitField(Upstream upstream) => "max_tokens";

    public override JsonReply WatchReply(RequestScan scan) => new MessagesReply();

    private static Shape Blocks(params (string, Shape)[] types) => Prompts.Content(new ByType("content", null, types));
}
