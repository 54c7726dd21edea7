using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using static Minter.Gateway.Formats.Common.CommonFields;
using static Minter.Gateway.Reading.Field;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Chat;

internal sealed class ChatFormat : TextFormat
{
    private static readonly (string, Shape) TextPart = ("text", Part(Prompts.PartText));

    private static readonly Shape ImageUrl = Media.WithDetail(
        new Fields(Substance("url", Media.Image), new("detail", Any))
    );

    private static readonly (string, Shape) ImagePart = (
        "image_url",
        Part(Substance("image_url", TextOr(ImageUrl, Media.Image)))
    );

    private static readonly Shape Content = Prompts.Content(
        new ByType(
            "content",
            null,
            TextPart,
            ("refusal", Part(Harmless("refusal"))),
            (
                "thinking",
                Prompts.Uncounted(
                    Part([
                        new("thinking", Prompts.Content(new ByType("content", null, TextPart))),
                        .. Harmless("signature", "closed"),
                    ])
                )
            ),
            ImagePart,
            ("document_url", Part(Substance("document_url", Media.File), new("document_name", Any))),
            (
                "file",
                Part(
                    Substance(
                        "file",
                        new Fields(Substance("file_data", Media.File), new("file_id", StoredFile), new("filename", Any))
                    )
                )
            )
        )
    );

    private static readonly Field[] NameAndArguments =
    [
        Markup.CallName,
        new("arguments", Markup.Arguments),
        new("input", Markup.Arguments),
    ];

    private static readonly Shape Invocation = new Fields(NameAndArguments) { KeepsUnknown = true };

    // Templates also take a call that is flat.
    private static readonly Shape ToolCall = new Fields([
        new("function", Invocation),
        new("custom", Invocation),
        .. NameAndArguments,
        CacheControl,
        .. Prompts.Uncounted("extra_content"),
    ])
    {
        KeepsUnknown = true,
    };

    private static readonly Fields Message = new([
        new("role", Any),
        Substance("content", Content),
        Substance("tool_calls", ListOf(Markup.Call(ToolCall))) with
        {
            Then = (scan, _) => scan.Piece.HasCallList = true,
        },
        Substance("function_call", TextOr(Markup.Call(Invocation))),
        Substance("refusal"),
        new("audio", StoredData),
        CacheControl,
        .. Prompts
            .Uncounted("reasoning", "reasoning_content", "reasoning_details")
            .Select(field => field with { IsSubstance = true }),
        .. Prompts.Uncounted("extra_content"),
        new("tool_call_id", Markup.CallId),
        .. Harmless("name", "prefix", "partial"),
    ])
    {
        // Some servers read a message's images from here, and others ignore them. So no count is known to cover them.
        Rare = new Dictionary<string, Field>
        {
            ["images"] = new(
                "images",
                Prompts.Shortening(ListOf(TextOr(new ByType("content", null, ImagePart), Media.Image)))
            ),
        },
    };

    private static readonly Shape Function = Tools.Own(Substance("function", Markup.Schema));

    // Cursor sends a custom tool flat, as the Responses format has it, and some providers take that.
    private static readonly Shape Tool = Tools.OneOf(
        untyped: Function,
        type => WebSearch.ToolOf(type, own: null),
        ("function", Function),
        (
            "custom",
            Tools.Own(Substance("custom", Markup.Schema), Tools.Name, Tools.Description, new("format", Markup.Schema))
        )
    );

    public override string Name => "chat";

    public override string Path => "/chat/completions";

    public override int Rank => 1;

    public override bool IsServedEverywhere => true;

    public override Shape Request => Body;

    private static Shape Body { get; } =
        new Fields([
            Model,
            CommonFields.Stream,
            Substance("messages", Prompts.Pieces(PromptPart.Messages, Prompts.Message(Message))),
            new("tools", Prompts.Pieces(PromptPart.Tools, Tool)),
            new("functions", ListOf(Markup.Framed(Markup.Schema))),
            new("response_format", Markup.Schema),
            Tools.Choice,
            WebSearch.MaxToolCalls,
            Choices,
            Rewritten(ProviderPreset.MaxTokens, OutputLimit(1)),
            Rewritten(ProviderPreset.MaxCompletionTokens, OutputLimit(1)),
            StreamOptions,
            Reasoning,
            new("reasoning_effort", Efforts.Asked, (scan, member) =>
                (scan.ReasoningSettings ??= []).Add(("reasoning_effort", member))
            ),
            Thinking,
            CacheControl,
            new("previous_response_id", StoredData),
            .. NeverBoundedInText,
            .. UsualSettings,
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
                "function_call",
                "reasoning_format",
                "include_reasoning",
                "verbosity",
                "store",
                "prediction",
                "safe_prompt"
            ),
        ])
        {
            Rare = ServerFields.OfText,
            Advice = "This route takes `messages`; `input` goes to /v1/responses.",
        };

    public override bool NeedsStreamOptions => true;

    public override string LimitField(Upstream upstream) => upstream.OutputLimitField;

    public override string OtherLimitField(string refused) =>
        refused == ProviderPreset.MaxTokens ? ProviderPreset.MaxCompletionTokens : ProviderPreset.MaxTokens;

    public override JsonReply WatchReply(RequestScan scan) => new ChoicesReply(scan.WantsUsageChunk);
}
