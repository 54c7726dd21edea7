using System.Text;
using System.Text.Json;
using Minter.Gateway.Errors;

namespace Minter.Gateway.Reading;

/// <summary>An object whose <c>type</c> chooses its fields. An unknown type is refused, since its cost is unknown.</summary>
/// <param name="noun">What these objects are, such as "tool".</param>
/// <param name="untyped">The shape of an object without a type, where there may be one.</param>
internal sealed class ByType(string noun, Shape? untyped, params (string Type, Shape Shape)[] types) : Shape
{
    /// <summary>The shape of a type that is not listed, if it has one.</summary>
    public Func<string, Shape?>? Others { get; init; }

    /// <summary>A member of the object that a reader stands at, if it is a string.</summary>
    public static string? TextOf(Utf8JsonReader ahead, ReadOnlySpan<byte> name) =>
        TryFind(ref ahead, name) && ahead.TokenType == JsonTokenType.String ? StartOf(ref ahead) : null;

    /// <summary>Moves a reader from the start of an object to the value of a member. Pass a copy to look ahead.</summary>
    public static bool TryFind(ref Utf8JsonReader reader, ReadOnlySpan<byte> name)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var isWanted = reader.ValueTextEquals(name);
            reader.Read();
            if (isWanted)
            {
                return reader.TokenType != JsonTokenType.Null;
            }

            reader.Skip();
        }

        return false;
    }

    public override void Read(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            Choose(reader, scan).Read(ref reader, scan);
        }
        else if (reader.TokenType != JsonTokenType.Null)
        {
            throw scan.Invalid("must be an object.");
        }
    }

    /// <summary>No name is longer than this start, and all of a long string would take twice its bytes again.</summary>
    public static string StartOf(ref Utf8JsonReader reader) =>
        reader.ValueSpan.Length <= Shapes.MaxTextBytes
            ? reader.GetString()!
            : Encoding.UTF8.GetString(reader.ValueSpan[..Shapes.MaxTextBytes]);

    private Shape Choose(Utf8JsonReader ahead, RequestScan scan)
    {
        var isTyped = TryFind(ref ahead, "type"u8);
        if (!isTyped && untyped is not null)
        {
            return untyped;
        }

        var isText = isTyped && ahead.TokenType == JsonTokenType.String;
        for (var index = 0; isText && index < types.Length; index++)
        {
            if (ahead.ValueTextEquals(types[index].Type))
            {
                return types[index].Shape;
            }
        }

        if (isText && Others?.Invoke(StartOf(ref ahead)) is { } other)
        {
            return other;
        }

        scan.Path.Enter("type");
        var known = string.Join(", ", types.Select(type => type.Type));
        throw isText
            ? scan.Unsupported(
                $"is `{Refuse.Excerpt(StartOf(ref ahead))}`, a kind of {noun} that this route does not have, or that is "
                    + $"not available with a workshop key because its cost cannot be bounded. These are served: {known}."
            )
            : scan.Invalid($"must be one of: {known}.");
    }
}
