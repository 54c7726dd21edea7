using Minter.Ledger.WorkshopFiles.Values;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Minter.Ledger.WorkshopFiles.Yaml;

/// <summary>Builds the tree from the parser's events, so that its depth and its size with aliases written out stay bounded.</summary>
internal sealed class TreeBuilder(string text, Findings findings)
{
    private const int MaxDepth = 32;
    private const int WeightOfNode = 16;
    private const long MaxWeight = 8L * WorkshopReader.MaxBytes;

    private readonly Dictionary<AnchorName, (Node Node, long Weight)> _anchors = [];
    private readonly Parser _parser = new(new StringReader(text));
    private long _weight;

    /// <summary>The file's one document; null when it is empty or is not YAML, which is then among the findings.</summary>
    public static Node? Build(string text, Findings findings)
    {
        var builder = new TreeBuilder(text, findings);
        try
        {
            return builder.ReadDocuments();
        }
        catch (UnreadableYamlException unreadable)
        {
            findings.Error(unreadable.Position, "", unreadable.Message);
        }
        catch (YamlException broken)
        {
            SyntaxAdvice.Report(text, Position.Of(broken.Start), Position.Of(broken.End), broken.Message, findings);
        }
        catch (Exception broken)
            when (broken is InvalidOperationException or ArgumentException or FormatException or OverflowException)
        {
            // The scanner gives up in these ways on some unclosed brackets and malformed escapes.
            var last = Position.Of(builder._parser.Current?.End ?? Mark.Empty);
            SyntaxAdvice.Report(text, last, last, "Something here is left open or malformed.", findings);
        }

        return null;
    }

    private Node? ReadDocuments()
    {
        Node? root = null;
        _parser.Consume<StreamStart>();
        while (_parser.TryConsume<DocumentStart>(out _))
        {
            var document = ReadNode("", depth: 0);
            _parser.Consume<DocumentEnd>();
            if (!document.IsNull && root is not null)
            {
                findings.Error(
                    document.Position,
                    "",
                    "A second document starts here, after a --- line. Give each workshop a file of its own."
                );
                break;
            }

            root = document.IsNull ? root : document;
        }

        if (root is null)
        {
            findings.Error("", "The file is empty. `minter init` writes one to start from.");
        }

        return root;
    }

    private Node ReadNode(string path, int depth)
    {
        if (_parser.TryConsume<AnchorAlias>(out var alias))
        {
            return Resolve(alias);
        }

        var start = _parser.Consume<NodeEvent>();
        var position = Position.Of(start.Start);
        if (depth > MaxDepth)
        {
            throw new UnreadableYamlException(
                position,
                $"The file is nested more than {MaxDepth} levels deep. A workshop needs five."
            );
        }

        if (
            !start.Tag.IsEmpty
            && !start.Tag.IsNonSpecific
            && !start.Tag.Value.StartsWith("tag:yaml.org,2002:", StringComparison.Ordinal)
        )
        {
            findings.Error(
                position,
                path,
                "A value that starts with ! is a YAML tag, and Minter has none. Put the value in quotes."
            );
        }

        var weightBefore = _weight;
        Grow(WeightOfNode + ((start as Scalar)?.Value.Length ?? 0), position);
        Node node = start switch
        {
            Scalar scalar => new ScalarNode(position, scalar.Value, scalar.Style == ScalarStyle.Plain),
            SequenceStart => ReadList(position, path, depth),
            _ => ReadMap(position, path, depth),
        };
        if (!start.Anchor.IsEmpty)
        {
            _anchors[start.Anchor] = (node, _weight - weightBefore);
        }

        return node;
    }

    private Node Resolve(AnchorAlias alias)
    {
        var position = Position.Of(alias.Start);
        if (!_anchors.TryGetValue(alias.Value, out var anchored))
        {
            throw new UnreadableYamlException(
                position,
                $"{Quote.Of($"*{alias.Value}")} is an alias, but no anchor of that name is complete before "
                    + "it. Define the anchor first, or put the text in quotes."
            );
        }

        Grow(anchored.Weight, position);
        anchored.Node.AliasCount++;
        return anchored.Node;
    }

    private void Grow(long weight, Position position)
    {
        if ((_weight += weight) > MaxWeight)
        {
            throw new UnreadableYamlException(
                position,
                "With any aliases written out, the file holds far more values than a workshop does. "
                    + "Remove long lists, and aliases that refer to other aliases."
            );
        }
    }

    private ListNode ReadList(Position position, string path, int depth)
    {
        List<Node> items = [];
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(ReadNode($"{path}[{items.Count}]", depth + 1));
        }

        return new(position, items);
    }

    private MapNode ReadMap(Position position, string path, int depth)
    {
        Dictionary<string, MapEntry> entries = [];
        List<Node> merged = [];
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var key =
                ReadNode(path, depth + 1) as ScalarNode
                ?? throw new UnreadableYamlException(
                    position,
                    "A list or a block stands where a field's name belongs. Put text that starts with { or [ in quotes."
                );
            var name = key.Text.Trim();
            var field = Section.Join(path, name);
            var value = ReadNode(field, depth + 1);
            if (key is { IsPlain: true, Text: "<<" })
            {
                merged.AddRange(value is ListNode several ? several.Items : [value]);
            }
            else if (!entries.TryAdd(name, new(key.Position, value)))
            {
                findings.Error(
                    key.Position,
                    field,
                    $"This field is repeated: it is also on line {entries[name].KeyPosition.Line}. Keep one."
                );
            }
        }

        merged.ForEach(source => Merge(source, entries, path));
        return new(position, entries);
    }

    // A block's own fields win over merged ones, and an earlier source over a later.
    private void Merge(Node source, Dictionary<string, MapEntry> entries, string path)
    {
        if (source is not MapNode map)
        {
            findings.Error(
                source.Position,
                path,
                "Only a block of fields can be merged with <<. Refer to one, as in `<<: *prices`."
            );
            return;
        }

        foreach (var (name, entry) in map.Entries)
        {
            entries.TryAdd(name, entry);
        }
    }

    /// <summary>Ends the reading, where the tree cannot be built any further.</summary>
    private sealed class UnreadableYamlException(Position position, string message) : Exception(message)
    {
        public Position Position => position;
    }
}
