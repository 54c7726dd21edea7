using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Gateway.Formats;

namespace Minter.Tests.Gateway;

/// <summary>One exchange with a provider. The project's own are made up; <c>MINTER_TEST_SHARED</c> adds recorded ones.</summary>
/// <param name="Plain">Text and function tools only.</param>
internal sealed record Recording(
    string Path,
    JsonObject Request,
    int Status,
    string ContentType,
    string Body,
    RecordedTokens? Tokens,
    bool Plain
)
{
    private static readonly JsonSerializerOptions SnakeCase = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    public static IReadOnlyDictionary<string, Recording> All { get; } =
        Folders()
            .SelectMany(folder => Directory.GetFiles(folder, "*.json"))
            .ToDictionary(
                file => System.IO.Path.GetFileNameWithoutExtension(file),
                file => JsonSerializer.Deserialize<Recording>(File.ReadAllText(file), SnakeCase)!
            );

    public Format Format => Format.BuiltIn.First(format => Path.EndsWith(format.Path, StringComparison.Ordinal));

    public string RequestJson =>
        Request.ToJsonString(new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    private static IEnumerable<string> Folders()
    {
        yield return System.IO.Path.Combine(TestEnvironment.RepositoryRoot, "tests", "Gateway.Tests", "Fixtures");
        if (TestEnvironment.Shared is { } shared)
        {
            yield return System.IO.Path.Combine(shared, "recordings");
        }
    }
}

internal sealed record RecordedTokens(long Input, long CacheRead, long CacheWrite, long Output);
