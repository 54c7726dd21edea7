using System.Text.Json;
using Minter.Gateway.Formats.Common;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using static Minter.Gateway.Formats.Common.CommonFields;
using static Minter.Gateway.Reading.Field;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Responses;

internal sealed class ResponsesFormat : TextFormat
{
    private static readonly Shape TextPart = Part([Prompts.PartText, .. Harmless("annotations", "logprobs")]);

    private static readonly Shape Content = Prompts.Content(
        new ByType(
            "content",
            null,
            ("input_text", TextPart),
            ("output_text", TextPart),
            ("refusal", Part(Harmless("refusal"))),
            (
                "input_image",
                Media.WithDetail(
                    Part(Substance("image_url", Media.Image), new("file_id", StoredFile), new("detail", Any))
                )
            ),
            (
                "input_file",
                Part([
                    Substance("file_data", Media.File),
                    Substance("file_url", Media.File),
                    new("file_id", StoredFile),
                    .. Harmless("filename", "detail"),
                ])
            )
        )
    );

    private static readonly Shape OwnTool = Tools.Own([
        Tools.Name,
        Tools.Misplaced("function", "Here its members stand in the tool itself."),
        Tools.Misplaced("input_schema", "Here it is called `parameters`."),
        Tools.Description,
        .. Markup.Schemas("parameters", "format", "output_schema"),
        new("async", Any),
    ]);

    /// <summary>A shell runs at the provider if its environment is a container.</summary>
    private static readonly Field LocalEnvironment = new(
        "environment",
        new ByType("environment", null, ("local", Typed(Markup.Schemas("skills"))))
    );

    private static readonly (string, Shape)[] ToolTypes =
    [
        ("function", OwnTool),
        ("custom", OwnTool),
        (
            "namespace",
            Tools.Own(
                Tools.Name with
                {
                    IsSubstance = false,
                },
                Tools.Description,
                Substance("tools", ListOf(new ByType("tool", null, ("function", OwnTool), ("custom", OwnTool))))
            )
        ),
        ("apply_patch", Tools.Predefined()),
        ("local_shell", Tools.Predefined()),
        ("shell", Tools.Predefined(LocalEnvironment)),
        (
            "tool_search",
            AtTheCaller(Tools.Predefined(new("execution", Any), Tools.Description, new("parameters", Markup.Schema)))
        ),
    ];

    private static readonly Shape Message = Prompts.Message(
        Item([Substance("content", Content), .. Harmless("role", "phase")], "content")
    );

    private static readonly string[] CallArguments = ["arguments", "input", "operation", "action"];

    private static readonly Shape Call = Markup.Call(
        Item(
            [
                Markup.CallName,
                Markup.CallName with
                {
                    Name = "namespace",
                },
                .. CallArguments.Select(name => new Field(name, Markup.Arguments)),
                LocalEnvironment,
                .. Harmless("call_id", "execution", "caller", "async"),
            ],
            CallArguments
        )
    );

    private static readonly Shape CallOutput = Markup.Result(
        Item(
            [Substance("output", Content), new("call_id", Markup.CallId), .. Harmless("name", "namespace", "caller")],
            "output"
        )
    );

    private static readonly Shape AddedTools = Prompts.Message(
        Item(
            [
                Substance("tools", ListOf(Tools.OneOf(untyped: null, search: null, ToolTypes))),
                .. Harmless("role", "call_id", "execution"),
            ],
            "tools",
            "call_id"
        )
    );

    /// <summary>What it found stays at the provider, and is held by its id.</summary>
    private static readonly Shape SearchCall = Prompts.Uncounted(
        Item(Harmless("action", "results"), "action", "status")
    );

    private static readonly Shape InputItem = new ByType(
        "input item",
        untyped: Message,
        ("message", Message),
        ("function_call", Call),
        ("function_call_output", CallOutput),
        ("custom_tool_call", Call),
        ("custom_tool_call_output", CallOutput),
        ("apply_patch_call", Call),
        (
            "apply_patch_call_output",
            Markup.Result(Item([new("output", Markup.Quoted), .. Harmless("call_id", "caller")], "call_id"))
        ),
        ("local_shell_call", Call),
        ("local_shell_call_output", CallOutput),
        ("shell_call", Call),
        (
            "shell_call_output",
            Markup.Result(
                Item([new("output", Markup.Quoted), .. Harmless("call_id", "caller", "max_output_length")], "call_id")
            )
        ),
        ("web_search_call", SearchCall),
        (WebSearch.RouterType, SearchCall),
        ("tool_search_call", Call),
        ("tool_search_output", AddedTools),
        ("additional_tools", AddedTools),
        (
            "configuration_update",
            Item([new("reasoning", new Fields(Harmless("effort"))), new("text", Any)], "reasoning", "text")
        ),
        (
            "reasoning",
            Prompts.Uncounted(
                Item(
                    Harmless("summary", "content", "encrypted_content", "signature", "format"),
                    "encrypted_content",
                    "content"
                )
            )
        ),
        ("item_reference", Typed(new Field("id", Id(isRequired: true))))
    );

    public override string Name => "responses";

    public override string Path => "/responses";

    public override int Rank => 3;

    public override Shape Request => Body;

    private static Shape Body { get; } =
        new Fields([
            Model,
            CommonFields.Stream,
            Substance("input", Prompts.TextOrPieces(PromptPart.Messages, InputItem)),
            new("instructions", Prompts.TextOrPieces(PromptPart.System, InputItem)),
            new("previous_response_id", Id(isRequired: true)),
            new("store", Flag((scan, isStored) => scan.IsStored = isStored)),
            new(
                "tools",
                Prompts.Pieces(
                    PromptPart.Tools,
                    Tools.OneOf(untyped: null, type => WebSearch.ToolOf(type, SearchStyle.CallsInRequest), ToolTypes)
                )
            ),
            Tools.Choice,
            new("truncation", Prompts.Shortening(Any, "disabled")),
            Rewritten("max_output_tokens", OutputLimit(1)),
            Reasoning,
            CacheControl,
            .. NeverBoundedInText,
            .. UsualSettings,
            new("text", Markup.Schema),
            WebSearch.MaxToolCalls,
            .. Harmless("include", "stream_options"),
        ])
        {
            Rare = ServerFields.OfText,
            Advice = "This route takes `input`; `messages` go to /v1/chat/completions.",
        };

    public override string LimitField(Upstream upstream) => "max_output_tokens";

    public override JsonReply WatchReply(RequestScan scan) => new ResponsesReply();

    public override FormatRequest Read(Incoming incoming) => new ResponsesRequest(this, incoming);

    private static Shape Id(bool isRequired) => Text((scan, id) => scan.Refer(id, isRequired));

    /// <summary>A tool search runs at the provider unless it says otherwise.</summary>
    private static Shape AtTheCaller(Shape tool) =>
        Value(
            (ref reader, scan) =>
                (ByType.TextOf(reader, "execution"u8) == "client" ? tool : Tools.Hosted).Read(ref reader, scan)
        );

    private static void PlaceId(RequestScan scan, Range member)
    {
        // A null id has added no reference, and the one before it is placed already.
        if (scan.References is [.., { IsRequired: false, Member.End.Value: 0 } reference])
        {
            reference.Member = member;
        }
    }

    /// <summary>An item that has an id and none of its substance is a reference to a stored one, whatever its type says.</summary>
    private static Shape Item(IEnumerable<Field> fields, params string[] substance)
    {
        Fields With(bool isReference) => Typed([new("id", Id(isReference), PlaceId), new("status", Any), .. fields]);
        var whole = With(false);
        var reference = With(true);
        var names = Array.ConvertAll(substance, System.Text.Encoding.UTF8.GetBytes);
        return Value((ref reader, scan) => (HasAny(reader, names) ? whole : reference).Read(ref reader, scan));
    }

    private static bool HasAny(Utf8JsonReader item, byte[][] names)
    {
        foreach (var name in names)
        {
            var ahead = item;
            if (
                ByType.TryFind(ref ahead, name)
                && !(
                    ahead.TokenType == JsonTokenType.StartArray
                    && ahead.Read()
                    && ahead.TokenType == JsonTokenType.EndArray
                )
            )
            {
                return true;
            }
        }

        return false;
    }
}
