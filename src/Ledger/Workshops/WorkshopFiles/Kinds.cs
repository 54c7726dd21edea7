using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>A kind of value: its JSON Schema, how a field of that kind is read, and how it is shown.</summary>
/// <param name="Read">Takes the field's name. It gives null where the value is absent or wrong.</param>
internal sealed record Kind<T>(string Schema, Func<Section, string, T> Read, Func<T, JsonNode?> Show);

internal static class Kinds
{
    private const string VariablePattern = "^[A-Za-z_][A-Za-z0-9_]*$";

    public static readonly Kind<bool?> Flag = Value("""{"type": ["boolean", "null"]}""", Words.Flag, flag => flag);
    public static readonly Kind<long?> Dollars = Value(Ref("dollars"), Numbers.Dollars, sum => Nanos.ToDollars(sum));
    public static readonly Kind<ResetPeriod?> Period = Value(Ref("period"), Words.Period, period => period.Name());
    public static readonly Kind<TimeZoneInfo?> Zone = Word(Text(100).Schema, Times.Zone, zone => zone?.Id);
    public static readonly Kind<DayZone?> Days = Word(Text(100).Schema, Times.Days, zone => zone?.Name);
    public static readonly Kind<string?> Variable = Word(Words.VariableName, VariablePattern);
    public static readonly Kind<string?> ModelId = Word(
        """{"type": "string", "pattern": "^\\S+$", "maxLength": 200}""",
        Words.ModelId,
        id => id
    );

    public static readonly Kind<DateTimeOffset?> Moment = new(
        Ref("time"),
        (top, name) => top.Value(name, text => Times.Moment(text, FileRules.ZoneOf(top))),
        moment => moment?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.FFFZ", CultureInfo.InvariantCulture)
    );

    public static readonly Kind<IReadOnlyDictionary<string, string>> Headers = new(
        $$$"""{"type": ["object", "null"], "additionalProperties": {"type": "string", "pattern": "{{{VariablePattern}}}"}}""",
        (section, name) => section.Pairs(name, "{X-Team: MY_TEAM}", Words.HeaderName, Words.VariableName),
        headers => JsonSerializer.SerializeToNode(headers)
    );

    public static Kind<string?> Text(int max, bool orFlag = false) =>
        Word<string>(
            $$"""{"type": ["string", {{(orFlag ? "\"boolean\", " : "")}}"null"], "maxLength": {{max}}}""",
            text =>
                text.Length <= max
                    ? text
                    : new Invalid($"This text has {text.Length} characters. Shorten it to {max}."),
            text => text
        );

    /// <param name="pattern">For editors. The parser decides.</param>
    public static Kind<string?> Word(Func<string, Parsed<string>> parse, string pattern) =>
        Word($$"""{"type": ["string", "null"], "pattern": {{JsonSerializer.Serialize(pattern)}}}""", parse, it => it);

    public static Kind<long?> Count(long min, long max) =>
        Value(
            $$"""{"type": ["integer", "null"], "minimum": {{min}}, "maximum": {{max}}}""",
            text => Numbers.Count(text, min, max),
            count => count
        );

    /// <summary>A whole number of <paramref name="unit"/>s.</summary>
    public static Kind<TimeSpan?> Span(long unit, long max) =>
        Count(0, max).As<long?, TimeSpan?>(count => new(count!.Value * unit), span => span?.Ticks / unit);

    public static Kind<string?> OneOf(params string[] words) =>
        Word($$"""{"enum": {{Json([.. words, null])}}}""", text => Words.OneOf(text, words), word => word);

    /// <summary>One of a few words, each with the value that it stands for.</summary>
    public static Kind<T?> OneOf<T>(params (string Word, T Value)[] choices) =>
        OneOf([.. choices.Select(choice => choice.Word)])
            .As(
                word => choices.First(it => it.Word == word).Value,
                value => choices.First(it => Equals(it.Value, value)).Word
            );

    public static Kind<IReadOnlyList<string>?> ListOf(Func<string, Parsed<string>> parse, string? schema = null) =>
        new(schema ?? Ref("words"), (section, name) => section.Words(name, parse), words => new JsonArray([.. words!]));

    public static Kind<IReadOnlyList<string>?> SomeOf(IReadOnlyList<string> words) =>
        ListOf(
            text => Words.OneOf(text, words),
            $$$"""{"type": ["array", "string", "null"], "items": {"enum": {{{Json(words)}}}}}"""
        );

    public static Kind<T?> Nested<T>(Block<T> block) =>
        new(
            Ref(block.Name),
            (section, name) => section.Block(name, block.Layout) is { } own ? block.Read(own, block.Blank) : default,
            model => model is null ? null : block.Show(model)
        );

    /// <summary>The same kind, for a property of another type.</summary>
    public static Kind<TTo?> As<T, TTo>(this Kind<T> kind, Func<T, TTo> to, Func<TTo?, T> back) =>
        new(
            kind.Schema,
            (section, name) => kind.Read(section, name) is { } value ? to(value) : default,
            value => kind.Show(back(value))
        );

    public static string Ref(string definition) => $$"""{"$ref": "#/$defs/{{definition}}"}""";

    public static string Json(IReadOnlyList<string?> words) => JsonSerializer.Serialize(words);

    private static Kind<T?> Word<T>(string schema, Func<string, Parsed<T>> parse, Func<T?, JsonNode?> show)
        where T : class => new(schema, (section, name) => section.Word(name, parse), show);

    private static Kind<T?> Value<T>(string schema, Func<string, Parsed<T>> parse, Func<T, JsonNode?> show)
        where T : struct =>
        new(schema, (section, name) => section.Value(name, parse), it => it is null ? null : show(it.Value));
}
