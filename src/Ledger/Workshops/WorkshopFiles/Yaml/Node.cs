using YamlDotNet.Core;

namespace Minter.Ledger.WorkshopFiles.Yaml;

internal readonly record struct Position(int Line, int Column)
{
    public static Position Start { get; } = new(1, 1);

    public static Position Of(Mark mark) => new((int)Math.Max(1, mark.Line), (int)Math.Max(1, mark.Column));
}

/// <summary>A YAML value with its aliases and merge keys resolved.</summary>
internal abstract class Node(Position position)
{
    public Position Position => position;

    /// <summary>True once an alias has referred to this node or to one inside it.</summary>
    public virtual bool IsAliased => AliasCount > 0;

    public int AliasCount { get; set; }

    public bool IsNull => this is ScalarNode { IsPlain: true, Text: "" or "~" or "null" or "Null" or "NULL" };
}

internal sealed class ScalarNode(Position position, string text, bool isPlain) : Node(position)
{
    public string Text => text;

    public bool IsPlain => isPlain;
}

internal sealed class ListNode(Position position, IReadOnlyList<Node> items) : Node(position)
{
    public IReadOnlyList<Node> Items => items;

    public override bool IsAliased => base.IsAliased || items.Any(item => item.IsAliased);
}

internal sealed class MapNode(Position position, IReadOnlyDictionary<string, MapEntry> entries) : Node(position)
{
    public IReadOnlyDictionary<string, MapEntry> Entries => entries;

    public override bool IsAliased => base.IsAliased || entries.Values.Any(entry => entry.Value.IsAliased);
}

internal sealed record MapEntry(Position KeyPosition, Node Value);
