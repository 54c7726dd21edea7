using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Formats.Common;

/// <summary>Providers' own fields, which Minter may have to set itself. A caller's values pass if they cannot raise the price.</summary>
internal static class ProviderFields
{
    private const string Plugins = "plugins";

    /// <summary>The others bill by the page.</summary>
    private static readonly string[] FreePdfEngines = ["native", "cloudflare-ai", "pdf-text"];

    public static IEnumerable<Field> All { get; } =
    [
        Field.Rewritten(Plugins, Shapes.Value(ReadPlugins)),
        .. KnownProviders
            .All.SelectMany(profile => profile.RefusedFields)
            .Select(own =>
                Field.Rewritten(own.Name, Shapes.Value((ref reader, scan) => ReadOwn(ref reader, scan, own)))
            ),
    ];

    /// <summary>Appends the caller's and the profile's, each after a comma.</summary>
    public static void Write(StringBuilder json, JsonRequest request, ProviderProfile profile)
    {
        var merged = request.Scan.Merged;
        foreach (var member in profile.Adds)
        {
            if (
                (member.Formats?.Contains(request.Format.Name) ?? request.HasOutputLimit)
                && (!member.OnlyWithFile || request.Scan.Attachments.FileParam is not null)
                && !TryMerge(member, merged)
            )
            {
                json.Append(',').Append(member.Json);
            }
        }

        foreach (var (name, value) in merged ?? Enumerable.Empty<KeyValuePair<string, JsonNode>>())
        {
            json.Append(",\"").Append(name).Append("\":").Append(value.ToJsonString());
        }
    }

    /// <summary>Adds to the caller's member of the same name what it lacks. False if there is none.</summary>
    private static bool TryMerge(AddedMember member, Dictionary<string, JsonNode>? merged)
    {
        if (merged is null)
        {
            return false;
        }

        var (name, added) = JsonNode.Parse($"{{{member.Json}}}")!.AsObject().Single();
        switch (merged.GetValueOrDefault(name))
        {
            case JsonObject given:
                added!.AsObject().ToList().ForEach(setting => given[setting.Key] = setting.Value!.DeepClone());
                return true;
            case JsonArray given:
                foreach (var plugin in added!.AsArray().Where(plugin => !given.Any(own => IdOf(own) == IdOf(plugin))))
                {
                    given.Add(plugin!.DeepClone());
                }

                return true;
            default:
                return false;
        }
    }

    private static string? IdOf(JsonNode? plugin) => Settings.TextOf((plugin as JsonObject)?["id"]);

    private static void ReadOwn(ref Utf8JsonReader reader, RequestScan scan, RefusedField own)
    {
        if (own.FreeMembers is null || reader.TokenType != JsonTokenType.StartObject)
        {
            Shapes.Refused(own.Effect).Read(ref reader, scan);
            return;
        }

        var given = Settings.Read(ref reader, scan).AsObject();
        foreach (var (name, value) in given)
        {
            if (
                !own.FreeMembers.Contains(name)
                && !Settings.IsFalse(value)
                && value is not null
                && Settings.TextOf(value) != "off"
            )
            {
                scan.Path.Enter(Refuse.Excerpt(name));
                throw scan.Unsupported($"is not available with a workshop key, because it {own.Effect}. Leave it out.");
            }
        }

        (scan.Merged ??= [])[own.Name] = given;
    }

    private static void ReadPlugins(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
        {
            Shapes.Refused("is no list of plugins").Read(ref reader, scan);
            return;
        }

        JsonArray kept = [];
        foreach (var (index, plugin) in Settings.Read(ref reader, scan).AsArray().Index())
        {
            scan.Path.Enter(index);
            if (
                ReadPlugin(plugin?.DeepClone() as JsonObject ?? throw scan.Invalid("must be an object."), scan) is
                { } passed
            )
            {
                kept.Add(passed);
            }

            scan.Path.Leave();
        }

        if (kept.Count > 0)
        {
            (scan.Merged ??= [])[Plugins] = kept;
        }
    }

    /// <summary>Null for one that Minter's own takes the place of.</summary>
    private static JsonObject? ReadPlugin(JsonObject plugin, RequestScan scan)
    {
        var pdfEngine = (plugin["pdf"] as JsonObject)?["engine"];
        switch (IdOf(plugin))
        {
            case "file-parser" when pdfEngine is null || Settings.IsFalse(plugin["enabled"]):
                return null;
            case "file-parser" when FreePdfEngines.Contains(Settings.TextOf(pdfEngine)):
            case "response-healing":
                return plugin;
            case "file-parser":
                throw scan.Unsupported(
                    $"asks for a reader of PDFs that is billed by the page. Use one of these engines: {string.Join(", ", FreePdfEngines)}."
                );
            case "context-compression":
                scan.Outline?.MayBeShortened = true;
                return plugin;
            case { } id when Settings.IsFalse(plugin["enabled"]):
                return new() { ["id"] = id, ["enabled"] = false };
            case "web":
                WebSearch.Note(scan, SearchStyle.RouterPlugin, "web", default, plugin);
                return plugin;
            default:
                throw scan.Unsupported(
                    "is not available with a workshop key, because it can add other models at a cost that cannot be bounded. "
                        + "These plugins are: response-healing, context-compression, file-parser, web."
                );
        }
    }
}
