using System.Text.Json;
using Minter.Gateway.Metering;
using Minter.Gateway.Reading;
using Minter.Ledger.Workshops;
using static Minter.Gateway.Reading.Field;
using static Minter.Gateway.Reading.Shapes;
using static Minter.Gateway.Wires.CommonFields;

namespace Minter.Gateway.Wires;

internal sealed class ResponsesWire : Wire
{
    private static readonly Shape TextPart = Part(Harmless("text", "annotations", "logprobs"));

    private static readonly Shape Content = TextOr(
        ListOf(
            new ByType(
                "content",
                null,
                ("input_text", TextPart),
                ("output_text", TextPart),
                ("refusal", Part(Harmless("refusal"))),
                ("input_image", Part(new("image_url", Media.Image), new("file_id", StoredData), new("detail", Any))),
                (
                    "input_file",
                    Part([
                        new("file_data", Media.File),
                        new("file_url", Media.File),
                        new("file_id", StoredData),
                        .. Harmless("filename", "detail"),
                    ])
                )
            )
        )
    );

    private static readonly Shape ItemReference = Typed(new Field("id", Id(isRequired: true)));

    private static readonly Shape Message = Item([new("content", Content), .. Harmless("role", "phase")], "content");

    private static readonly Shape Call = Item(
        Harmless("call_id", "name", "namespace", "arguments", "input"),
        "arguments",
        "input"
    );

    private static readonly Shape CallOutput = Item([new("output", Content), .. Harmless("call_id", "name")], "output");

    private static readonly Shape Items = TextOr(
        ListOf(
            new ByType(
                "input item",
                untyped: Message,
                ("message", Message),
                ("function_call", Call),
                ("function_call_output", CallOutput),
                ("custom_tool_call", Call),
                ("custom_tool_call_output", CallOutput),
                (
                    "reasoning",
                    Item(
                        Harmless("summary", "content", "encrypted_content", "signature", "format"),
                        "encrypted_content",
                        "content"
                    )
                ),
                ("item_reference", ItemReference)
            )
        )
    );

    private static readonly Shape Tool = Part(Harmless("name", "description", "parameters", "strict", "format"));

    public override string Name => "responses";

    public override string Path => "/responses";

    public override Shape Request => Body;

    private static Shape Body { get; } =
        new Fields([
            Model,
            CommonFields.Stream,
            new("input", Items),
            new("instructions", Items),
            new("previous_response_id", Id(isRequired: true)),
            new("store", Flag((scan, isStored) => scan.IsStored = isStored)),
            new("tools", ListOf(new ByType("tool", null, ("function", Tool), ("custom", Tool)))),
            new("tool_choice", ToolChoice),
            Rewritten("max_output_tokens", OutputLimit(1)),
            Reasoning,
            CacheControl,
            .. NeverBoundedInText,
            .. OpenAIHarmless,
            .. Harmless("text", "include", "truncation", "max_tool_calls", "stream_options"),
        ]);

    public override bool GetsVenicePrompt => true;

    public override string LimitField(Upstream upstream) => "max_output_tokens";

    public override ReplyFacts WatchReply(RequestScan scan) => new ResponsesReply();

    private static Shape Id(bool isRequired) => Text((scan, id) => scan.Refer(id, isRequired));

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
        var (whole, reference, names) = (
            With(false),
            With(true),
            Array.ConvertAll(substance, System.Text.Encoding.UTF8.GetBytes)
        );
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
