using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Files;

/// <summary>What <c>check --json</c> prints.</summary>
internal static class WorkshopJson
{
    private static readonly JsonSerializerOptions Readable = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Print(JsonNode json) => json.ToJsonString(Readable);

    public static JsonObject Of(IEnumerable<FileProblem> problems) =>
        new() { ["problems"] = new JsonArray([.. problems.Select(Of)]) };

    private static JsonObject Of(FileProblem problem) =>
        new()
        {
            ["file"] = problem.File,
            ["line"] = problem.Line,
            ["column"] = problem.Column,
            ["field"] = problem.Field,
            ["severity"] = problem.IsWarning ? "warning" : "error",
            ["message"] = problem.Message,
        };

    public static JsonObject Of(Workshop workshop) => FileFields.Show(workshop);
}
