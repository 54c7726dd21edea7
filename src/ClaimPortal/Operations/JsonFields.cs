using System.Text.Json;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations;

/// <summary>A field that was sent. Its value may be null, which is not the same as leaving it out.</summary>
internal readonly record struct Sent<T>(T Value);

internal static class SentFields
{
    public static T Or<T>(this Sent<T>? sent, T present) => sent is { } given ? given.Value : present;
}

/// <summary>The fields of one JSON object, none of them unknown or repeated.</summary>
internal sealed class JsonFields
{
    private readonly Dictionary<string, JsonElement> _fields = [];
    private readonly string _path;

    /// <param name="path">Stands before each name in an error, as in <c>rate_limit.</c>.</param>
    public JsonFields(JsonElement json, IReadOnlyList<string> known, string path = "")
    {
        _path = path;
        foreach (var field in json.EnumerateObject())
        {
            var name = Decode("A field's name", () => field.Name);
            if (!known.Contains(name))
            {
                throw Refused.Invalid(
                    path + Quote.Bare(name),
                    $"is not a field here.{Spelling.DidYouMean(name, known)} The fields are {string.Join(", ", known)}."
                );
            }

            if (!_fields.TryAdd(name, field.Value))
            {
                throw Refused.Invalid(path + name, "is there twice. Send it once.");
            }
        }
    }

    public static string Text(string field, JsonElement value) =>
        value.ValueKind == JsonValueKind.String
            ? Decode(field, () => value.GetString()!)
            : throw Refused.Invalid(field, "must be a string.");

    public static bool Flag(string field, JsonElement value) =>
        value.ValueKind is JsonValueKind.True or JsonValueKind.False
            ? value.GetBoolean()
            : throw Refused.Invalid(field, "must be true or false.");

    /// <summary>Null when it was left out. <paramref name="read"/> also gets a JSON null.</summary>
    public Sent<T>? Read<T>(string name, Func<string, JsonElement, T> read) =>
        _fields.TryGetValue(name, out var value) ? new(read(_path + name, value)) : null;

    /// <summary>As <see cref="Read"/>, with a JSON null giving null.</summary>
    public Sent<T?>? ReadOrNull<T>(string name, Func<string, JsonElement, T?> read) =>
        Read(name, (field, value) => value.ValueKind == JsonValueKind.Null ? default : read(field, value));

    private static string Decode(string field, Func<string> decode)
    {
        try
        {
            return decode();
        }
        catch (InvalidOperationException)
        {
            throw Refused.Invalid(field, "is not valid Unicode. Send UTF-8.");
        }
    }
}
