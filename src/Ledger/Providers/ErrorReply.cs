using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

/// <summary>
/// An error of a provider, as a profile sees it. An error can quote the request or the model's answer, so its codes are read only at
/// the places where providers put them, and its words only through <see cref="Says"/>.
/// </summary>
/// <param name="json">Undefined for a body that is not JSON.</param>
/// <param name="header">Gives a header of the reply by its name.</param>
/// <param name="isInRequest">Whether the caller has sent this text.</param>
public sealed partial class ErrorReply(
    int status,
    JsonElement json,
    string message,
    Func<string, string?> header,
    Func<string, bool> isInRequest
)
{
    /// <summary>The rest of a longer message is a quotation, and could make a search slow.</summary>
    private const int MostReadLetters = 4000;

    private static readonly string[] CodePlaces =
    [
        "code",
        "type",
        "status",
        "innererror.code",
        "details.reason",
        "details.error_code",
        "metadata.error_type",
    ];

    private readonly string _message = RelayPreface().Replace(message[..Math.Min(message.Length, MostReadLetters)], "");

    public int Status => status;

    /// <summary>For an error that came with a status of success.</summary>
    public static int? StatusNamedIn(JsonElement json) =>
        TextsOf(At(json, "code").Concat(At(json, "status")))
            .Select(text => int.TryParse(text, CultureInfo.InvariantCulture, out var named) ? named : (int?)null)
            .FirstOrDefault(named => named is >= 400 and < 600);

    public string? Header(string name) => header(name);

    public double? NumberIn(string name) =>
        double.TryParse(header(name), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? number
            : null;

    internal bool HasCode(params string[] codes) =>
        CodePlaces.SelectMany(TextsAt).Intersect(codes, StringComparer.OrdinalIgnoreCase).Any();

    /// <summary>Whether the provider itself says this. See <see cref="Find"/>.</summary>
    internal bool Says(Regex words) => Find(words) is not null;

    /// <summary>
    /// The words, where they cannot be a quotation: the request does not hold them, and they open the message. They may stand further
    /// in where the status is about the account, since such an error has no cause to quote. A server that is unavailable has read nothing.
    /// </summary>
    internal Match? Find(Regex words) =>
        words.Match(_message) is { Success: true } match
        && (status == 503 || ((match.Index == 0 || status is 402 or 403 or 429) && !isInRequest(match.Value)))
            ? match
            : null;

    /// <summary>The same anywhere in the message, for a sign that costs only a wait if it is mistaken.</summary>
    internal bool Mentions(Regex words) =>
        words.Match(_message) is { Success: true } match && (status == 503 || !isInRequest(match.Value));

    /// <summary>What each group of this name has matched, where the provider <see cref="Says"/> the words.</summary>
    internal IEnumerable<string> NamesIn(Regex words) =>
        Find(words)?.Groups["name"].Captures.Select(name => name.Value) ?? [];

    internal IEnumerable<string> TextsAt(string path) => TextsOf(At(path));

    /// <summary>
    /// The values at a path such as <c>details.reason</c>, in the body or under its <c>error</c>. Lists are looked through.
    /// </summary>
    internal IEnumerable<JsonElement> At(string path) => At(json, path);

    internal static IEnumerable<JsonElement> Members(IEnumerable<JsonElement> parents, string name) =>
        parents.SelectMany(parent => MemberOf(parent, name));

    /// <summary>As they are written, since no code has an escape, and half of a surrogate pair cannot be decoded.</summary>
    internal static IEnumerable<string> TextsOf(IEnumerable<JsonElement> values) =>
        values
            .Where(value => value.ValueKind is JsonValueKind.String or JsonValueKind.Number)
            .Select(value => value.GetRawText().Trim('"'));

    /// <summary>What LiteLLM's proxy writes before the words of the provider behind it.</summary>
    [GeneratedRegex("""^(litellm\.\w+: )+(\w+: )?\w+ - (b?'?\[?\{[^}]*?"message": ?")?""")]
    private static partial Regex RelayPreface();

    private static IEnumerable<JsonElement> At(JsonElement body, string path) =>
        path.Split('.').Aggregate(Items(body).Concat(Members(Items(body), "error")), Members);

    private static List<JsonElement> MemberOf(JsonElement parent, string name)
    {
        try
        {
            return parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out var member)
                ? Items(member)
                : [];
        }
        catch (InvalidOperationException)
        {
            // A name holds half of a surrogate pair.
            return [];
        }
    }

    private static List<JsonElement> Items(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];
}
