using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Formats.Common;

/// <summary>Reads a request's hosted web search, and writes it again with the number of searches that were held.</summary>
internal static partial class WebSearch
{
    private const string MaxUses = "max_uses";
    private const string Engine = "engine";

    /// <summary>A router's fee for a search covers this many results.</summary>
    private const int MostResults = 10;

    private static readonly ProviderProfile Router = KnownProviders.All.First(profile =>
        profile.SearchEngines.Count > 0
    );

    /// <summary>Settings that change neither the fee nor the number of rounds.</summary>
    private static readonly string[] Harmless =
    [
        "type",
        "id",
        "name",
        "enabled",
        "strict",
        "cache_control",
        "defer_loading",
        "filters",
        "allowed_domains",
        "blocked_domains",
        "excluded_domains",
        "include_domains",
        "exclude_domains",
        "user_location",
        "search_context_size",
        "search_content_types",
        "external_web_access",
        "search_prompt",
        "max_characters",
        "max_total_results",
    ];

    /// <summary>The type of a router's own tool, and of the items that it gives back.</summary>
    public static string RouterType { get; } = $"{Router.HostedToolPrefix}web_search";

    public static Field MaxToolCalls { get; } =
        new(
            "max_tool_calls",
            Shapes.Value(
                (ref reader, scan) =>
                    scan.MaxToolCalls = (
                        Shapes.ReadWhole(ref reader) is > 0 and var calls
                            ? calls
                            : throw scan.Invalid("must be a whole number, 1 or more."),
                        default
                    )
            ),
            (scan, member) => scan.MaxToolCalls = (scan.MaxToolCalls?.Calls ?? long.MaxValue, member)
        );

    public static bool IsSearch(string type) => type == RouterType || KnownType().IsMatch(type);

    /// <summary>The shape of a tool of this type, if it is a search that can be limited.</summary>
    /// <param name="own">How the format itself limits searches. Null where only a router can search in it.</param>
    public static Shape? ToolOf(string type, SearchStyle? own) =>
        (
            type == RouterType ? SearchStyle.RouterTool
            : KnownType().IsMatch(type) ? own
            : null
        )
            is { } style
            ? Shapes.Value((ref reader, scan) => ReadTool(ref reader, scan, style, type))
            : null;

    public static void Note(RequestScan scan, SearchStyle style, string type, Range place, JsonObject definition)
    {
        if (scan.Search is not null)
        {
            throw scan.Invalid("is a second web search. Ask for one.");
        }

        var isNested = style == SearchStyle.RouterTool;
        var options = isNested ? (definition["parameters"] ??= new JsonObject()) as JsonObject : definition;
        var param = scan.Path.ToString();
        var unbounded = (options ?? throw scan.Invalid("must have an object as its `parameters`."))
            .Where(option => !IsBounded(option.Key, option.Value))
            .Select(option => isNested ? $"parameters.{option.Key}" : option.Key)
            .Concat(
                definition.Select(member => member.Key).Where(name => isNested && name is not ("type" or "parameters"))
            )
            .Select(name => $"{param}.{Refuse.Excerpt(name)}")
            .FirstOrDefault();
        scan.Search = new(style, type, style == SearchStyle.RouterPlugin ? param : $"{param}.type", place, definition)
        {
            Options = options,
            AskedUses = IsBounded(MaxUses, options[MaxUses]) ? (long?)Settings.NumberOf(options[MaxUses]) : null,
            Problem =
                unbounded is not null
                    ? Refuse.Unsupported(
                        unbounded,
                        $"`{unbounded}` is not available with a workshop key at this value, "
                            + "because it can raise the cost of a search. Leave it out."
                    )
                : style == SearchStyle.UsesInTool && type != "web_search_20250305" && options["allowed_callers"] is null
                    ? Refuse.Unsupported(
                        $"{param}.type",
                        $"`{param}.type` is a search that also runs code, at a cost that cannot be bounded. "
                            + "Use `web_search_20250305`, or set `allowed_callers` to [\"direct\"]."
                    )
                : null,
        };
    }

    /// <summary>Writes the limit into the tool or the plugin, with an engine that keeps to it.</summary>
    public static void Limit(SearchTool search, long searches, ProviderProfile provider)
    {
        var isAtRouter =
            search.Style is SearchStyle.RouterTool or SearchStyle.RouterPlugin
            || (search.Style == SearchStyle.CallsInRequest && provider.SearchEngines.Count > 0);
        if (isAtRouter && Settings.TextOf(search.Options[Engine]) is null or "auto")
        {
            search.Options[Engine] = Router.SearchEngines[0];
        }

        if (search.Style != SearchStyle.RouterPlugin && (isAtRouter || search.Style == SearchStyle.UsesInTool))
        {
            search.Options[MaxUses] = searches;
        }
    }

    private static void ReadTool(ref Utf8JsonReader reader, RequestScan scan, SearchStyle style, string type)
    {
        if (scan.Search is not null)
        {
            Tools.Hosted.Read(ref reader, scan);
            return;
        }

        var start = (int)reader.TokenStartIndex;
        var definition = Settings.Read(ref reader, scan).AsObject();
        var marksCache = definition["cache_control"] as JsonObject;
        scan.MarksCache |= marksCache is not null;
        scan.MarksCacheForAnHour |= marksCache?["ttl"] is { } ttl && Settings.TextOf(ttl) != "5m";
        Note(scan, style, type, start..(int)reader.BytesConsumed, definition);

        // It may be dropped, and what the provider writes for it is not the caller's bytes.
        scan.Outline?.LeaveUncounted(start..(int)reader.BytesConsumed);
    }

    [GeneratedRegex(@"^web_search(_preview)?(_\d{4}_?\d\d_?\d\d)?\z")]
    private static partial Regex KnownType();

    private static bool IsBounded(string name, JsonNode? value) =>
        value is null
        || name switch
        {
            MaxUses => Settings.NumberOf(value) is >= 1 and <= Shapes.MaxTokens,
            "max_results" => Settings.NumberOf(value) is >= 1 and <= MostResults,
            Engine => Settings.TextOf(value) is var engine
                && (engine == "auto" || Router.SearchEngines.Contains(engine)),
            "mode" => Settings.TextOf(value) is "auto" or "instant" or "fast" or "turbo" or "basic" or "advanced",
            "return_token_budget" => Settings.TextOf(value) == "default",
            "allowed_callers" => value is JsonArray { Count: 1 } callers && Settings.TextOf(callers[0]) == "direct",
            _ => Harmless.Contains(name),
        };
}
