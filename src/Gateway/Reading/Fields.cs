using System.Collections.Frozen;
using System.Text.Json;
using Minter.Gateway.Errors;

namespace Minter.Gateway.Reading;

/// <param name="Then">Called with the place of the whole member, once it has been read.</param>
internal sealed record Field(string Name, Shape Shape, Action<RequestScan, Range>? Then = null)
{
    /// <summary>Whether it is what its object is there for. With none of these, an object must not lose a member.</summary>
    public bool IsSubstance { get; init; }

    public static Field Substance(string name, Shape? shape = null) =>
        new(name, shape ?? Shapes.Any) { IsSubstance = true };

    /// <summary>Fields that are forwarded untouched.</summary>
    public static IEnumerable<Field> Harmless(params string[] names) => Each(Shapes.Any, names);

    public static IEnumerable<Field> Each(Shape shape, params string[] names) =>
        names.Select(name => new Field(name, shape));

    /// <summary>A field that the gateway reads, takes out, and writes again itself.</summary>
    public static Field Rewritten(string name, Shape shape) => new(name, shape, (scan, member) => scan.Remove(member));
}

/// <summary>An object. A known member may stand once; an unknown one is dropped, so that no provider can read it another way.</summary>
internal sealed class Fields : Shape
{
    /// <summary>Longer than any known name with every letter escaped.</summary>
    private const int MaxNameBytes = 192;

    private readonly Field[] _fields;
    private readonly FrozenDictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> _indexes;

    public Fields(params IEnumerable<Field> fields)
    {
        _fields = [.. fields];
        ArgumentOutOfRangeException.ThrowIfGreaterThan(_fields.Length, 128);
        _indexes = _fields
            .Index()
            .ToDictionary(entry => entry.Item.Name, entry => entry.Index)
            .ToFrozenDictionary()
            .GetAlternateLookup<ReadOnlySpan<char>>();
    }

    /// <summary>For an object that is only text to the model, and is read for one member's sake.</summary>
    public bool KeepsUnknown { get; init; }

    /// <summary>Members that few requests have. One that the workshop file lists among its extra fields passes unread.</summary>
    public IReadOnlyDictionary<string, Field>? Rare { get; init; }

    /// <summary>For whoever has sent its substance under another name.</summary>
    public string Advice { get; init; } = "";

    public override void Read(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            if (reader.TokenType != JsonTokenType.Null)
            {
                throw scan.Invalid("must be an object.");
            }

            return;
        }

        Span<char> buffer = stackalloc char[MaxNameBytes];
        var seen = UInt128.Zero;
        HashSet<string>? seenRare = null;
        var hasSubstance = false;
        string? dropped = null;
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            var start = (int)reader.TokenStartIndex;
            ReadOnlySpan<char> name =
                reader.ValueSpan.Length <= MaxNameBytes ? buffer[..reader.CopyString(buffer)] : "(a very long name)";
            reader.Read();
            if (!_indexes.TryGetValue(name, out var index))
            {
                if (KeepsUnknown)
                {
                    Shapes.Any.Read(ref reader, scan);
                    continue;
                }

                var unknown = name.ToString();
                if (Rare?.GetValueOrDefault(unknown) is { } rare && !scan.IsExtra(unknown))
                {
                    ReadMember(ref reader, scan, rare, start, isRepeat: !(seenRare ??= []).Add(unknown));
                    continue;
                }

                reader.Skip();
                if (scan.Drop(unknown, start..(int)reader.BytesConsumed))
                {
                    dropped ??= unknown;
                }

                continue;
            }

            var field = _fields[index];
            var bit = UInt128.One << index;
            hasSubstance |= field.IsSubstance && reader.TokenType != JsonTokenType.Null;
            ReadMember(ref reader, scan, field, start, isRepeat: (seen & bit) != 0);
            seen |= bit;
        }

        if (dropped is not null && !hasSubstance && Array.Find(_fields, field => field.IsSubstance) is { } missing)
        {
            scan.NoteEmptied(Refuse.Excerpt(dropped), missing.Name, Advice);
        }
    }

    private static void ReadMember(ref Utf8JsonReader reader, RequestScan scan, Field field, int start, bool isRepeat)
    {
        scan.Path.Enter(field.Name);
        if (isRepeat)
        {
            throw scan.Invalid("appears twice. Send it once.");
        }

        field.Shape.Read(ref reader, scan);
        field.Then?.Invoke(scan, start..(int)reader.BytesConsumed);
        scan.Path.Leave();
    }
}
