using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Workshops;
using static Minter.Gateway.Reading.Field;
using static Minter.Gateway.Reading.Shapes;
using static Minter.Gateway.Wires.CommonFields;

namespace Minter.Gateway.Wires;

internal sealed class ChatWire : Wire
{
    private static readonly (string, Shape) TextPart = ("text", Part(Harmless("text")));

    private static readonly Shape ImageUrl = new Fields(new("url", Media.Image), new("detail", Any));

    private static readonly Shape Content = TextOr(
        ListOf(
            new ByType(
                "content",
                null,
                TextPart,
                ("refusal", Part(Harmless("refusal"))),
                (
                    "thinking",
                    Part([
                        new("thinking", TextOr(ListOf(new ByType("content", null, TextPart)))),
                        .. Harmless("signature", "closed"),
                    ])
                ),
                (
                    "image_url",
                    Part(
                        new Field(
                            "image_url",
                            Value(
                                (ref reader, scan) =>
                                    (
                                        reader.TokenType == System.Text.Json.JsonTokenType.String
                                            ? Media.Image
                                            : ImageUrl
                                    ).Read(ref reader, scan)
                            )
                        )
                    )
                ),
                (
                    "file",
                    Part(
                        new Field(
                            "file",
                            new Fields(new("file_data", Media.File), new("file_id", StoredData), new("filename", Any))
                        )
                    )
                )
            )
        )
    );

    private static readonly Fields Message = new([
        new("content", Content),
        new("audio", StoredData),
        CacheControl,
        .. Harmless(
            "role",
            "name",
            "tool_calls",
            "tool_call_id",
            "function_call",
            "refusal",
            "reasoning",
            "reasoning_content",
            "reasoning_details",
            "prefix",
            "extra_content"
        ),
    ]);

    private static readonly Shape Function = Part(Harmless("function"));

    private static readonly Shape Tool = new ByType(
        "tool",
        untyped: Function,
        ("function", Function),
        ("custom", Part(Harmless("custom")))
    );

    public override string Name => "chat";

    public override string Path => "/chat/completions";

    public override Shape Request => Body;

    private static Shape Body { get; } =
        new Fields([
            Model,
            CommonFields.Stream,
            new("messages", ListOf(Message)),
            new("tools", ListOf(Tool)),
            new("tool_choice", ToolChoice),
            new("n", Count(1, 128, (scan, count) => scan.Choices = count)),
            Rewritten(ProviderPreset.MaxTokens, OutputLimit(1)),
            Rewritten(ProviderPreset.MaxCompletionTokens, OutputLimit(1)),
            Rewritten(
                "stream_options",
                new Fields(
                    new("include_usage", Flag((scan, wanted) => scan.WantsUsageChunk = wanted)),
                    new("include_obfuscation", Flag((scan, wanted) => scan.WantsNoObfuscation = !wanted))
                )
            ),
            Reasoning,
            new("reasoning_effort", Any, (scan, member) =>
                (scan.ReasoningSettings ??= []).Add(("reasoning_effort", member))
            ),
            Thinking,
            CacheControl,
            new("previous_response_id", StoredData),
            .. NeverBoundedInText,
            .. OpenAIHarmless,
            // Rejected tokens of a prediction are billed as output, within the output limit.
            .. Harmless(
                "min_p",
                "top_a",
                "repetition_penalty",
                "seed",
                "random_seed",
                "stop",
                "logit_bias",
                "logprobs",
                "response_format",
                "functions",
                "function_call",
                "reasoning_format",
                "include_reasoning",
                "enable_thinking",
                "verbosity",
                "store",
                "prediction",
                "safe_prompt"
            ),
        ]);

    public override bool NeedsStreamOptions => true;

    public override bool GetsVenicePrompt => true;

    public override string LimitField(Upstream upstream) => upstream.OutputLimitField;

    public override ReplyFacts WatchReply(RequestScan scan) => new ChatReply(scan.WantsUsageChunk);
}
