using System.Text.Json.Nodes;
using Minter.Files;
using Minter.Ledger.Keys;

namespace Minter.Serving;

/// <summary>Gives each version of a file that this node serves to the audit log, once.</summary>
internal sealed class FileAudit(WorkshopCatalog catalog, FileHistory history)
{
    private const int LongestShown = 80;

    private readonly HashSet<Workshop> _atStart = new(
        catalog.All.Select(workshop => workshop.AsFiled()),
        ReferenceEqualityComparer.Instance
    );
    private readonly Dictionary<string, Workshop> _recorded = [];

    public async Task RecordAsync()
    {
        foreach (var file in catalog.All.Select(workshop => workshop.AsFiled()))
        {
            if (!ReferenceEquals(file, _recorded.GetValueOrDefault(file.Slug)))
            {
                var fields = new SortedDictionary<string, string>(StringComparer.Ordinal);
                Collect(WorkshopJson.Of(file), "", fields);
                await history.RecordAsync(file, fields, _atStart.Contains(file));
                _recorded[file.Slug] = file;
            }
        }
    }

    /// <summary>Models go by their ids, so that a new one does not shift the others. An address can hold a secret.</summary>
    private static void Collect(JsonNode? node, string path, SortedDictionary<string, string> fields)
    {
        switch (node)
        {
            case JsonObject block:
                block
                    .ToList()
                    .ForEach(field => Collect(field.Value, path is "" ? field.Key : $"{path}.{field.Key}", fields));
                break;
            case JsonArray and [JsonObject, ..]:
                node.AsArray().ToList().ForEach(model => Collect(model, $"{path}[{model!["id"]}]", fields));
                break;
            case not null
                when (node is JsonArray list ? string.Join(", ", list) : node.ToString()) is { Length: > 0 } text:
                var isShown = text.Length <= LongestShown && !text.Contains('?', StringComparison.Ordinal);
                fields[path] = isShown ? text : $"(text {KeySecret.Hash(text)[..6]})";
                break;
        }
    }
}
