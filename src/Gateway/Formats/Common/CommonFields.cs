using System.Text.Json;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Common;

/// <summary>Fields that mean the same in several formats.</summary>
internal static class CommonFields
{
    public const string OtherModel = "can send the request to a model that the workshop has not priced";
    public const string OtherRate = "changes the price";
    public const string ExtraPasses = "makes the provider run the model more than once";

    private const string Search =
        "searches the web with no limit, unlike a search tool on /v1/responses or /v1/messages";
    private const string Deferred = "defers the answer, so that its cost cannot be measured";

    public static Shape StoredData { get; } =
        Refused("reads data stored at the provider, where all attendees share one account");

    public static Shape StoredFile { get; } =
        Value(
            (ref _, scan) =>
                throw scan.Unsupported(
                    $"names a file at the provider, where all attendees share one account. {Refuse.SendInline}"
                )
        );

    private static readonly Shape CacheOptions = new Fields([
        new("ttl", Refused("keeps the prompt for longer at a higher price", "30m")),
        .. Field.Harmless("mode", "prewarm"),
    ]);

    private static readonly Shape Modalities = Refused(OtherRate, "text", "image");

    private static readonly Shape ServiceTier = Refused(
        OtherRate,
        "default",
        "auto",
        "standard_only",
        "standard",
        "on_demand",
        "flex"
    );

    private static readonly Shape SwitchedOff = new Fields(new Field("mode", Any));

    private static readonly Shape OnePass = Refused(ExtraPasses);

    /// <summary>Clearing only takes input away. Compaction is another run of the model.</summary>
    private static readonly Shape ContextEdits = new Fields(
        new Field(
            "edits",
            ListOf(
                new ByType(
                    "edit",
                    null,
                    ("clear_thinking_20251015", Typed(Field.Harmless("keep"))),
                    (
                        "clear_tool_uses_20250919",
                        Prompts.Shortening(
                            Typed(
                                Field.Harmless(
                                    "keep",
                                    "trigger",
                                    "clear_at_least",
                                    "clear_tool_inputs",
                                    "exclude_tools"
                                )
                            )
                        )
                    )
                )
            )
        )
    );

    public static Field Model { get; } =
        new("model", Text((scan, id) => scan.Model = id), (scan, member) => scan.ModelInBody = (scan.Model, member));

    public static Field Choices { get; } = new("n", Count(1, 128, (scan, count) => scan.Choices = count));

    public static Field StreamOptions { get; } =
        Field.Rewritten(
            "stream_options",
            new Fields(
                new("include_usage", Flag((scan, wanted) => scan.WantsUsageChunk = wanted)),
                new("include_obfuscation", Flag((scan, wanted) => scan.WantsNoObfuscation = !wanted))
            )
        );

    public static Field Stream { get; } = new("stream", Flag((scan, isStream) => scan.IsStream = isStream));

    public static Field CacheControl { get; } =
        new(
            "cache_control",
            new Fields([
                .. Field.Harmless("type", "scope"),
                new("ttl", Text((scan, ttl) => scan.MarksCacheForAnHour |= ttl != "5m")),
            ]),
            (scan, member) =>
            {
                scan.MarksCache = true;
                scan.Outline?.LeaveUncounted(member);
            }
        );

    /// <summary>Providers borrow each other's fields, so every format refuses all of these.</summary>
    public static Field[] NeverBounded { get; } =
    [
        .. Field.Each(Refused(OtherModel), "models", "route", "fallbacks", "preset"),
        .. Field.Each(Refused(OtherRate), "audio", "image_config", "billing_policy"),
        new("service_tier", Value(ReadServiceTier), DropFlex),
        new("speed", Refused(OtherRate, "standard")),
        new("inference_geo", Refused(OtherRate, "global")),
        new("modalities", Value(ReadModalities)),
        new("web_search_options", Refused(Search)),
        new(
            "search_parameters",
            Value((ref reader, scan) => (IsSwitchedOff(reader) ? SwitchedOff : Refused(Search)).Read(ref reader, scan))
        ),
        new("mcp_servers", Refused("runs tools at the provider, at a cost that cannot be bounded")),
        .. Field.Each(OnePass, "compaction", "multi_agent"),
        new(
            "best_of",
            Value((ref reader, scan) => (ReadWhole(ref reader) == 1 ? Any : OnePass).Read(ref reader, scan))
        ),
        new(
            "context_management",
            Value(
                (ref reader, scan) =>
                    (reader.TokenType == JsonTokenType.StartObject ? ContextEdits : OnePass).Read(ref reader, scan)
            )
        ),
        .. Field.Each(StoredData, "conversation", "thread", "container"),
        new("deferred", Refused(Deferred)),
        // The gateway may have to set these itself.
        ProviderPreferences.Field,
        .. ProviderFields.All,
    ];

    /// <summary>The same, for the formats that write text. To the image format, two of these names mean something else.</summary>
    public static Field[] NeverBoundedInText { get; } =
    [
        .. NeverBounded,
        new("background", Refused(Deferred)),
        new("prompt", Refused("names a prompt stored at the provider; your own text goes in `messages` or `input`")),
    ];

    public static IEnumerable<Field> UsualSettings { get; } =
    [
        new("prompt_cache_options", CacheOptions),
        TemplateSettings.Field,
        .. Markup.Schemas("structured_outputs"),
        new(
            "extra_body",
            new Fields(
                new Field(
                    "google",
                    new Fields([
                        new("cached_content", StoredData),
                        new(
                            "thinking_config",
                            new Fields(Field.Each(Efforts.Asked, "thinking_budget", "thinking_level"))
                            {
                                KeepsUnknown = true,
                            }
                        ),
                        .. Field.Harmless("thought_tag_marker", "safety_settings"),
                    ])
                )
            )
        ),
        .. Field.Harmless(
            "temperature",
            "top_p",
            "top_k",
            "frequency_penalty",
            "presence_penalty",
            "top_logprobs",
            "parallel_tool_calls",
            "user",
            "safety_identifier",
            "metadata",
            "prompt_cache_key",
            "prompt_cache_retention",
            "session_id",
            "moderation"
        ),
    ];

    public static Field Thinking { get; } =
        WithBudget(
            "thinking",
            "budget_tokens",
            [new("type", Efforts.Asked), .. Field.Harmless("display", "clear_thinking", "block_binding")]
        );

    public static Field Reasoning { get; } =
        WithBudget(
            "reasoning",
            "max_tokens",
            [
                .. Field.Each(Efforts.Asked, "effort", "enabled"),
                new("summary", Value(ReadSummary)),
                .. Field.Harmless("generate_summary", "context", "exclude"),
                new("mode", Refused(ExtraPasses, "standard")),
            ]
        );

    public static Fields Typed(params IEnumerable<Field> fields) => new([new("type", Any), .. fields]);

    /// <summary>A piece of content, which can be marked for the cache.</summary>
    public static Fields Part(params IEnumerable<Field> fields) =>
        Typed([
            CacheControl,
            new("prompt_cache_breakpoint", CacheOptions, (scan, member) => scan.Outline?.LeaveUncounted(member)),
            .. fields,
        ]);

    private static Field WithBudget(string name, string budgetName, IEnumerable<Field> others) =>
        new(name, new Fields([.. others, new(budgetName, Value(ReadBudget))]), (scan, member) =>
        {
            if (scan.ThinkingBudgets is [.., { Owner: null } budget])
            {
                budget.Owner = (name, member);
            }
            else if (name == "reasoning")
            {
                (scan.ReasoningSettings ??= []).Add((name, member));
            }
        });

    private static bool IsSwitchedOff(Utf8JsonReader ahead) =>
        ahead.TokenType == JsonTokenType.StartObject && ByType.TextOf(ahead, "mode"u8) == "off";

    private static void ReadSummary(ref Utf8JsonReader reader, RequestScan scan)
    {
        scan.AsksForSummary = true;
        Any.Read(ref reader, scan);
    }

    private static void ReadServiceTier(ref Utf8JsonReader reader, RequestScan scan)
    {
        scan.AsksForFlex = IsOneOf(ref reader, "flex");
        ServiceTier.Read(ref reader, scan);
    }

    /// <summary>Clients ask for it unasked, and the model that an alias leads to may not have it. The file prices the usual tier.</summary>
    private static void DropFlex(RequestScan scan, Range member)
    {
        if (scan.AsksForFlex)
        {
            scan.Remove(member);
            scan.Dropped.Add("service_tier");
        }
    }

    private static void ReadModalities(ref Utf8JsonReader reader, RequestScan scan)
    {
        var ahead = reader;
        Modalities.Read(ref reader, scan);
        do
        {
            scan.AsksForImages |= ahead.TokenType == JsonTokenType.String && ahead.ValueTextEquals("image"u8);
        } while (ahead.BytesConsumed < reader.BytesConsumed && ahead.Read());
    }

    private static void ReadBudget(ref Utf8JsonReader reader, RequestScan scan)
    {
        Efforts.Note(ref reader, scan);
        (scan.ThinkingBudgets ??= []).Add(
            new(
                ReadWhole(ref reader) ?? throw scan.Invalid("must be a whole number."),
                (int)reader.TokenStartIndex..(int)reader.BytesConsumed
            )
        );
    }
}
