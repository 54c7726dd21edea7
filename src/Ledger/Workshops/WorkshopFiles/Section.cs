using Minter.Ledger.WorkshopFiles.Values;
using Minter.Ledger.WorkshopFiles.Yaml;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>
/// One block of the file. A field that is absent, empty or wrong reads as null; a wrong one is also reported, so
/// reading goes on.
/// </summary>
internal sealed class Section(MapNode map, string path, Findings findings, Section? parent)
{
    private readonly HashSet<string> _misspelt = [];
    private readonly Dictionary<string, object?> _values = [];

    public Section? Parent => parent;

    /// <summary>What has been read of this block so far.</summary>
    public object? Model { get; set; }

    public static string Join(string path, string name) =>
        path.Length == 0 ? Quote.Bare(name) : $"{path}.{Quote.Bare(name)}";

    public static Section? Open(Node node, string path, Layout layout, Findings findings, Section? parent = null)
    {
        if (node is not MapNode map)
        {
            findings.Error(
                node.Position,
                path,
                $"Fields belong here, each as `name: value` on its own line, such as {string.Join(", ", layout.Fields.Take(3))}."
            );
            return null;
        }

        var section = new Section(map, path, findings, parent);
        foreach (var (name, entry) in map.Entries)
        {
            findings.Place(Join(path, name), entry.KeyPosition);
            if (
                !layout.Fields.Contains(name)
                && UnknownField.Explain(name, entry.Value, layout, findings) is var (message, meant)
            )
            {
                section.Error(name, message);
                section._misspelt.Add(meant ?? name);
            }
        }

        return section;
    }

    public bool Has(string name) => Find(name) is not null;

    public bool IsLeftEmpty(string name) => map.Entries.ContainsKey(name) && !Has(name);

    /// <summary>True also for a misspelt field, which has its error already and is not reported as missing too.</summary>
    public bool Mentions(string name) => Has(name) || _misspelt.Contains(name);

    public bool Mentions(string block, string name) =>
        Find(block) is MapNode inner && Present(inner.Entries.GetValueOrDefault(name)?.Value) is not null;

    public void Error(string name, string message) => findings.Error(Join(path, name), message);

    public void Warn(string name, string message) => findings.Warn(Join(path, name), message);

    public T Enclosing<T>() => Model is T model ? model : parent!.Enclosing<T>();

    /// <summary>Each field is read once, so a rule can ask for it again without repeating its error.</summary>
    public T Read<T>(string name, Kind<T> kind) =>
        (T)(_values.TryGetValue(name, out var value) ? value : _values[name] = kind.Read(this, name))!;

    public T? Word<T>(string name, Func<string, Parsed<T>> parse)
        where T : class => TryParse(Find(name), Join(path, name), parse, out var word) ? word : null;

    public T? Value<T>(string name, Func<string, Parsed<T>> parse)
        where T : struct => TryParse(Find(name), Join(path, name), parse, out var value) ? value : null;

    /// <summary>A list, or one line with commas between its items.</summary>
    public IReadOnlyList<string>? Words(string name, Func<string, Parsed<string>> parse)
    {
        IEnumerable<Node> items = Find(name) switch
        {
            null => [],
            ListNode list => list.Items,
            ScalarNode line => line
                .Text.Split([',', ';', '\n'], StringSplitOptions.TrimEntries)
                .Select(text => new ScalarNode(line.Position, text, isPlain: false)),
            var other => [other],
        };
        var words = items.Select(
            (item, index) => TryParse(Present(item), $"{Join(path, name)}[{index}]", parse, out var word) ? word : null
        );
        return words.OfType<string>().Distinct().ToArray() is [_, ..] found ? found : null;
    }

    /// <summary>A block whose names are the file's own.</summary>
    public Dictionary<string, string> Pairs(
        string name,
        string example,
        Func<string, Parsed<string>> parseName,
        Func<string, Parsed<string>> parse
    )
    {
        Dictionary<string, string> pairs = new(StringComparer.OrdinalIgnoreCase);
        if (Find(name) is not (null or MapNode))
        {
            Error(name, $"Names with their values belong here, as in {example}.");
        }

        foreach (var (key, entry) in (Find(name) as MapNode)?.Entries ?? new Dictionary<string, MapEntry>())
        {
            var field = Join(Join(path, name), key);
            var noValue = Present(entry.Value) is null ? $"This has no value. Write it as in {example}." : null;
            if ((parseName(key).Error ?? noValue) is { } error)
            {
                findings.Error(entry.KeyPosition, field, error);
            }
            else if (TryParse(entry.Value, field, parse, out var value) && !pairs.TryAdd(key, value))
            {
                findings.Error(entry.KeyPosition, field, "This name is there twice. Keep one.");
            }
        }

        return pairs;
    }

    public Section? Block(string name, Layout layout) =>
        Find(name) is { } node ? Open(node, Join(path, name), layout, findings, this) : null;

    /// <summary>The items of a list that must have some.</summary>
    public IEnumerable<Section> Blocks(string name, Layout layout, string fix)
    {
        if (Find(name) is not ListNode { Items.Count: > 0 } list)
        {
            if (Has(name))
            {
                Error(name, $"A list belongs here, with a - before each item. {fix}");
            }

            yield break;
        }

        foreach (var (index, item) in list.Items.Index())
        {
            var itemPath = $"{Join(path, name)}[{index}]";
            findings.Place(itemPath, item.Position);
            if (item is ScalarNode)
            {
                findings.Error(itemPath, $"This item has no fields. {fix}");
            }
            else if (Open(item, itemPath, layout, findings, this) is { } section)
            {
                yield return section;
            }
        }
    }

    private static Node? Present(Node? node) =>
        node is null or { IsNull: true } || (node is ScalarNode scalar && string.IsNullOrWhiteSpace(scalar.Text))
            ? null
            : node;

    private Node? Find(string name) => Present(map.Entries.GetValueOrDefault(name)?.Value);

    private bool TryParse<T>(Node? node, string field, Func<string, Parsed<T>> parse, out T value)
    {
        value = default!;
        if (node is null)
        {
            return false;
        }

        (value, var error) = node switch
        {
            not ScalarNode => new Invalid(
                "One value belongs here, not a list or a block. Put text that has a colon, or starts with [ or {, in quotes."
            ),
            ScalarNode { Text: var text }
                when text.Any(letter => char.IsControl(letter) && letter is not ('\n' or '\t' or '\r')) => new Invalid(
                "This value has a control character in it. Retype it; inside double quotes, write a backslash twice."
            ),
            ScalarNode scalar => parse(scalar.Text.Trim().Replace('\u00A0', ' ')),
        };
        if (error is not null)
        {
            findings.Error(node.Position, field, error);
        }

        return error is null;
    }
}
