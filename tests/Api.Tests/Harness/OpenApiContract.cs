using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Web;
using Json.Schema;

namespace Minter.Tests.Api;

/// <summary>Checks requests and answers against an OpenAPI 3.1 document. Each check gives what is wrong, or null.</summary>
internal sealed class OpenApiContract(JsonNode document)
{
    private static readonly EvaluationOptions Strictly = new()
    {
        RequireFormatValidation = true,
        OutputFormat = OutputFormat.List,
    };

    private readonly ConcurrentDictionary<JsonNode, JsonSchema> _schemas = new();

    public bool Describes(string method, string target) => Operation(method, target) is not null;

    public string? FaultOfRequest(string method, string target, JsonNode? body)
    {
        lock (document)
        {
            if (Operation(method, target) is not { } operation)
            {
                return $"{method} {target} is not in the document.";
            }

            var query = HttpUtility.ParseQueryString(new Uri(new("http://any"), target).Query);
            var parameters = (operation["parameters"]?.AsArray() ?? [])
                .Select(parameter => Resolve(parameter!))
                .ToDictionary(parameter => (string)parameter["name"]!);
            var faults = query.AllKeys.Select(name =>
                parameters.GetValueOrDefault(name!)?["schema"] is { } schema
                    ? Fault(schema, Typed(schema, query[name]!))
                    : $"{name} is no parameter of {target}."
            );
            return faults.FirstOrDefault(fault => fault is not null)
                ?? (
                    SchemaOf(operation["requestBody"]) is { } expected
                        ? Fault(expected, body) ?? UnknownField(Resolve(expected), body)
                    : body is null ? null
                    : $"{method} {target} takes no body."
                );
        }
    }

    public string? FaultOfAnswer(string method, string target, int status, JsonNode answer)
    {
        lock (document)
        {
            var responses = Operation(method, target)!["responses"]!;
            return SchemaOf(responses[$"{status}"] ?? responses["default"]) is { } expected
                ? Fault(expected, answer)
                : $"{method} {target} does not answer {status}.";
        }
    }

    private static JsonNode Typed(JsonNode schema, string text) =>
        schema["type"]!.ToJsonString() switch
        {
            var type when type.Contains("integer", StringComparison.Ordinal) && long.TryParse(text, out var number) =>
                number,
            var type when type.Contains("array", StringComparison.Ordinal) => new JsonArray([
                .. text.Split(',').Select(item => JsonValue.Create(item)),
            ]),
            _ => text,
        };

    // Stricter than a schema has to be: a provider drops a field that it does not know, and the limit in it.
    private static string? UnknownField(JsonNode schema, JsonNode? body) =>
        body!.AsObject().Select(field => field.Key).FirstOrDefault(name => schema["properties"]![name] is null)
            is { } unknown
            ? $"{unknown} is not a field."
            : null;

    private JsonNode? SchemaOf(JsonNode? message) =>
        message is null ? null : Resolve(message)["content"]?["application/json"]?["schema"];

    private JsonNode Resolve(JsonNode node) =>
        (string?)node["$ref"] is { } pointer
            ? pointer.Split('/').Skip(1).Aggregate(document, (at, name) => at[name]!)
            : node;

    private JsonNode? Operation(string method, string target)
    {
        var parts = target.Split('?')[0].Split('/');
        lock (document)
        {
            return document["paths"]!
                .AsObject()
                .Where(path =>
                    path.Key.Split('/') is var pattern
                    && pattern.Length == parts.Length
                    && pattern.Zip(parts).All(pair => pair.First.StartsWith('{') || pair.First == pair.Second)
                )
                .Select(path => path.Value![method.ToLowerInvariant()])
                .FirstOrDefault(operation => operation is not null);
        }
    }

    private string? Fault(JsonNode schema, JsonNode? value)
    {
        var result = _schemas.GetOrAdd(schema, Build).Evaluate(JsonSerializer.SerializeToElement(value), Strictly);
        return result.IsValid
            ? null
            : $"{value?.ToJsonString()} breaks its schema: "
                + string.Join(
                    "; ",
                    result.Details!.SelectMany(part =>
                        part.Errors?.Select(error => $"{part.InstanceLocation} {error.Value}") ?? []
                    )
                );
    }

    private JsonSchema Build(JsonNode schema)
    {
        var whole = new JsonObject
        {
            ["$schema"] = "https://json-schema.org/draft/2020-12/schema",
            ["$defs"] = document["components"]!["schemas"]!.DeepClone(),
            ["allOf"] = new JsonArray(schema.DeepClone()),
        };
        return JsonSchema.FromText(
            whole.ToJsonString().Replace("#/components/schemas/", "#/$defs/", StringComparison.Ordinal),
            new() { SchemaRegistry = new() }
        );
    }
}
