using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;

namespace Minter.Tests.Api.Minting.Fakes;

/// <summary>A request to a fake, whose fields are rejected unless they have the documented form.</summary>
internal sealed class FakeRequest(HttpRequest http, JsonObject? body)
{
    public string Method { get; } = http.Method;

    public string Target { get; } = http.Path + http.QueryString;

    public string[] Path { get; } = http.Path.Value!.Split('/')[1..];

    public JsonObject? Body => body;

    public static void Require(bool holds, string rule)
    {
        if (!holds)
        {
            throw new Rejection(null, rule);
        }
    }

    public string? Header(string name) => http.Headers[name];

    public string? Query(string name) => http.Query[name];

    public FakeRequest Only(params string[] fields)
    {
        Require(
            body is not null && http.ContentType?.StartsWith("application/json", StringComparison.Ordinal) == true,
            "the body must be JSON"
        );
        Require(body!.All(field => fields.Contains(field.Key)), "unknown field");
        return this;
    }

    public bool Has(string name) => body!.ContainsKey(name);

    public FakeRequest? Inner(string name) =>
        Of(name, JsonValueKind.Object) is { } inner ? new(http, inner.AsObject()) : null;

    public string Name(string name, int maxLength) =>
        Text(name) is { Length: > 0 } text && text.Length <= maxLength
            ? text
            : throw new Rejection(null, $"{name} must be 1 to {maxLength} characters");

    public string? Text(string name) => (string?)Of(name, JsonValueKind.String);

    public string? OneOf(string name, params string[] words) =>
        Text(name) is var word && (word is null || words.Contains(word))
            ? word
            : throw new Rejection(null, $"{name} is unknown");

    public decimal? Amount(string name) =>
        (decimal?)Of(name, JsonValueKind.Number) is var amount && amount is not (< 0 or > 9_999_999_999)
            ? amount
            : throw new Rejection(null, $"{name} is out of range");

    public string[]? List(string name) =>
        Of(name, JsonValueKind.Array)?.AsArray().Select(item => (string)item!).ToArray();

    public DateTimeOffset? Moment(string name, string pattern) =>
        Text(name) is not { } text ? null
        : Regex.IsMatch(text, pattern)
            ? DateTimeOffset.Parse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal)
        : throw new Rejection(null, $"{name} has the wrong form");

    private JsonNode? Of(string name, JsonValueKind kind) =>
        body![name] is var value && (value is null || value.GetValueKind() == kind)
            ? value
            : throw new Rejection(null, $"{name} has the wrong type");
}
