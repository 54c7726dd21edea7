using System.Text;

namespace Minter.Gateway.Metering;

/// <summary>The places of a reply that metering looks at.</summary>
internal enum Mark
{
    None,
    Usage,
    Error,
    Type,
    ResponseId,
    ItemId,

    /// <summary>The type of an item or block of the answer.</summary>
    ItemType,

    /// <summary>An element of <c>choices</c>.</summary>
    Choice,

    /// <summary>Anything that the model produced.</summary>
    Output,

    /// <summary>Output that is the text of an answer, or a piece of it. No other watched place repeats it.</summary>
    Text,

    /// <summary>A member that shows that the server's usage covers only one choice.</summary>
    OneCountedChoice,

    /// <summary>A member that shows that a model's API wrote the reply, whatever it holds.</summary>
    Envelope,

    /// <summary>Why the model stopped.</summary>
    Finish,

    /// <summary>Dollars, outside any usage object.</summary>
    Cost,

    /// <summary>The length of a recording, outside any usage object.</summary>
    Seconds,

    /// <summary>An element of a list of results, such as <c>data</c>.</summary>
    Datum,
}

/// <summary>A tree of watched places, made from paths such as <c>choices[].delta.*</c>.</summary>
internal sealed class Watch
{
    private readonly List<(byte[] Name, Watch Node)> _members = [];
    private Watch? _otherMembers;

    public Watch(params (string Path, Mark Mark)[] places)
    {
        foreach (var (path, mark) in places)
        {
            path.Replace("[]", ".[]", StringComparison.Ordinal)
                .Split('.')
                .Aggregate(this, (node, step) => node.Add(step))
                .Mark = mark;
        }
    }

    public Mark Mark { get; private set; }

    public Watch? Element { get; private set; }

    public bool HasChildren => Element is not null || _otherMembers is not null || _members.Count > 0;

    public Watch? Member(ReadOnlySpan<byte> name)
    {
        foreach (var member in _members)
        {
            if (name.SequenceEqual(member.Name))
            {
                return member.Node;
            }
        }

        return _otherMembers;
    }

    private Watch Add(string step)
    {
        if (step is "[]" or "*")
        {
            return step == "*" ? _otherMembers ??= new() : Element ??= new();
        }

        var name = Encoding.UTF8.GetBytes(step);
        if (!_members.Exists(member => member.Name.SequenceEqual(name)))
        {
            _members.Add((name, new()));
        }

        return Member(name)!;
    }
}
