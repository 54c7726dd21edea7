using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Writes <see cref="FileFields"/> as a JSON Schema, which is kept as workshops/workshop.schema.json.</summary>
public static class WorkshopSchema
{
    private static readonly JsonSerializerOptions Plain = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private static IEnumerable<string> AnyPrice => FileFields.OtherPrices.Prepend(FileFields.Prices[0].Name);

    /// <summary>All that is not said of a single field.</summary>
    private static string Frame =>
        $$$"""
            {
              "$schema": "https://json-schema.org/draft/2020-12/schema",
              "title": "Minter workshop file",
              "description": "For editors. `minter check` has the last word, and also takes looser spellings.",
              "type": "object",
              "oneOf": {{{Requiring(ProviderPreset.All.Select(preset => preset.Name))}}},
              "patternProperties": {"^(x-|\\$schema$)": {"description": "Ignored; a place for YAML anchors."} },
              "$defs": {
                "dollars": {"type": ["number", "string", "null"], "minimum": 0, "maximum": {{{Nanos.MaxDollars}}}, "pattern": "^\\$?[0-9]+(\\.[0-9]+)?$"},
                "period": {"enum": {{{Kinds.Json([.. ResetPeriods.Names, null])}}}, "default": "never"},
                "time": {"type": ["string", "null"], "pattern": "^[0-9]{4}-[0-9]{2}-[0-9]{2}[Tt ][0-9]{1,2}:[0-9]{2}", "examples": ["2027-04-14T11:45:00+02:00"]},
                "words": {"type": ["array", "string", "null"], "items": {"type": "string"}},
                "provider": {"type": "object"},
                "model": {"type": "object", "anyOf": {{{Requiring(AnyPrice)}}} }
              }
            }
            """;

    public static string Write()
    {
        var schema = JsonNode.Parse(Frame)!;
        foreach (var block in FileFields.Blocks)
        {
            block.Describe(
                block.Name is ""
                    ? schema
                    : schema["$defs"]![block.Name] ??= JsonNode.Parse("""{"type": ["object", "null"]}""")!
            );
        }

        return $"{Print(schema, "")}\n";
    }

    internal static void Describe<TModel>(Block<TModel> block, JsonNode schema)
    {
        schema["additionalProperties"] = false;
        if (block.Any(field => field.IsRequired))
        {
            schema["required"] = new JsonArray([.. block.Where(field => field.IsRequired).Select(field => field.Name)]);
        }

        schema["properties"] = new JsonObject(
            block.Known.ToDictionary(field => field.Name, JsonNode? (field) => Of(field, block.Blank))
        );
    }

    private static JsonObject Of<TModel>(Field<TModel> field, TModel blank)
    {
        var schema = JsonNode.Parse(field.Schema)!.AsObject();
        schema.Insert(0, "description", field.Description);
        if (field.HasFixedDefault && field.Show?.Invoke(blank) is JsonValue usual)
        {
            schema["default"] = usual;
            schema["description"] += usual.GetValueKind() == JsonValueKind.Number ? $" Default: {usual}." : "";
        }

        if (field.IsRequired && schema["type"] is JsonArray types && $"{types[0]}" == "string")
        {
            schema["type"] = "string";
        }

        return schema;
    }

    private static string Requiring(IEnumerable<string> names) =>
        JsonSerializer.Serialize(names.Select(name => new { required = new[] { name } }));

    /// <summary>Gives each field one line.</summary>
    private static string Print(JsonNode node, string indent)
    {
        if (
            node is not JsonObject block
            || !(block.ContainsKey("properties") || block.GetPropertyName() is "properties" or "$defs")
        )
        {
            return node.ToJsonString(Plain);
        }

        var lines = block.Select(member => $"{indent}  \"{member.Key}\": {Print(member.Value!, $"{indent}  ")}");
        return $"{{\n{string.Join(",\n", lines)}\n{indent}}}";
    }
}
