using System.Text.Json;
using System.Text.RegularExpressions;
using Minter.Gateway.Reading;
using Minter.Ledger.Providers;
using static Minter.Gateway.Formats.Common.CommonFields;
using static Minter.Gateway.Reading.Field;
using static Minter.Gateway.Reading.Shapes;

namespace Minter.Gateway.Formats.Common;

/// <summary>A tool that runs at the caller is only text. One that runs at the provider is never forwarded, unless it is a search.</summary>
internal static partial class Tools
{
    /// <summary>Above the longest known description that a provider writes for a tool of its own design: 1,350 tokens.</summary>
    private const long DescriptionTokens = 2000;

    private static readonly Shape ChosenName = Text((scan, name) => scan.Tools.Choose(name));

    public static Shape Hosted { get; } = Value(DropHosted);

    public static Field Name { get; } =
        Substance(
            "name",
            Markup.Growing(
                Text((scan, name) => scan.Tools.Current = scan.Tools.Current with { Name = name }),
                Reprinting.Schema.GrowthOf
            )
        );

    public static Field Description { get; } = new("description", Markup.Quoted);

    public static Shape Reference { get; } = Text((scan, name) => scan.Tools.Refer(name));

    /// <summary>With a narrower choice, some providers leave tools out of the prompt.</summary>
    public static Field Choice { get; } =
        new(
            "tool_choice",
            TextOr(
                new ByType(
                    "tool",
                    null,
                    [
                        .. ((string[])["auto", "any"]).Select(type => (type, (Shape)ChoiceOf())),
                        .. (
                            (string[])["function", "custom", "allowed_tools", "tool", "none", "apply_patch", "shell"]
                        ).Select(type => (type, Prompts.Shortening(ChoiceOf()))),
                    ]
                )
                {
                    Others = type =>
                        WebSearch.IsSearch(type)
                            ? Prompts.Shortening(new Fields(new Field("type", Text(ChooseHosted))))
                            : null,
                },
                Prompts.Shortening(Any, "auto", "required", "any")
            )
        );

    /// <param name="untyped">The shape of a tool without a type, where there may be one.</param>
    /// <param name="search">The shape of a type that is a search, in a list that may have one.</param>
    public static ByType OneOf(Shape? untyped, Func<string, Shape?>? search, params (string, Shape)[] types) =>
        new("tool", untyped, types) { Others = type => search?.Invoke(type) ?? (IsHosted(type) ? Hosted : null) };

    public static Shape Own(params IEnumerable<Field> fields) => Own(hiddenTokens: 0, fields);

    /// <summary>The provider describes it to the model, and the caller runs it.</summary>
    public static Shape Predefined(params IEnumerable<Field> fields) => Own(DescriptionTokens, fields);

    /// <summary>Where another format has a part of a tool. Dropping it would leave the tool without.</summary>
    public static Field Misplaced(string name, string advice) =>
        new(name, Value((ref _, scan) => throw scan.Invalid($"belongs to a tool of another API format. {advice}")));

    private static Shape Own(long hiddenTokens, IEnumerable<Field> fields)
    {
        var tool = Markup.Framed(
            Part([
                new(
                    "defer_loading",
                    Flag((scan, isDeferred) => scan.Tools.Current = scan.Tools.Current with { IsDeferred = isDeferred })
                ),
                .. Harmless("strict", "allowed_callers"),
                .. fields,
            ])
        );
        return Value(
            (ref reader, scan) =>
            {
                var start = (int)reader.TokenStartIndex;
                var tools = scan.Tools;
                var outer = tools.Current;
                tools.Current = ("", false);
                var growth = scan.Growth;
                var comparedGrowth = scan.Outline?.Growth ?? 0;
                tool.Read(ref reader, scan);
                var sent = scan.Sent(start..(int)reader.BytesConsumed);
                tools.AddOwn(sent.Length + JsonText.GrowthWhenNormalized(sent) + scan.Growth - growth + hiddenTokens);
                scan.HiddenTokens += hiddenTokens;
                if (tools.Current.IsDeferred)
                {
                    scan.Outline?.LeaveUncounted(start..(int)reader.BytesConsumed);
                    scan.Outline?.Growth = comparedGrowth;
                }

                tools.Current = outer;
            }
        );
    }

    private static Fields ChoiceOf() =>
        Typed([
            new("name", ChosenName),
            new("tools", ListOf(new Fields(new Field("type", Text(ChooseHosted))) { KeepsUnknown = true })),
            .. Harmless("function", "custom", "mode", "allowed_tools", "disable_parallel_tool_use"),
        ]);

    private static void ChooseHosted(RequestScan scan, string type)
    {
        if (WebSearch.IsSearch(type))
        {
            scan.Tools.SearchChoice = scan.Path.ToString();
        }
        else if (IsHosted(type))
        {
            throw scan.Unsupported(
                "names a tool that runs at the provider, at a cost that cannot be bounded. Leave it out."
            );
        }
    }

    private static void DropHosted(ref Utf8JsonReader reader, RequestScan scan)
    {
        var start = (int)reader.TokenStartIndex;
        var type = ByType.TextOf(reader, "type"u8)!;
        scan.Tools.AddHosted(type, ByType.TextOf(reader, "name"u8) ?? type, $"{scan.Path}.type");
        reader.Skip();
        scan.Remove(start..(int)reader.BytesConsumed);
        scan.Dropped.Add($"tools[]:{type}");
    }

    private static bool IsHosted(string type) =>
        HostedType().IsMatch(type)
        || KnownProviders.All.Any(profile =>
            profile.HostedToolPrefix is { } prefix && type.StartsWith(prefix, StringComparison.Ordinal)
        );

    [GeneratedRegex(
        "^(web_search|web_fetch|x_search|browser_search|google_search|file_search|tool_search_tool|code_interpreter|code_execution"
            + "|programmatic_tool_calling|image_generation|mcp|advisor|clock)"
    )]
    private static partial Regex HostedType();
}
