using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using Minter.Ledger.WorkshopFiles;
using Minter.Tests.Command.WorkshopFiles;
using YamlDotNet.RepresentationModel;

namespace Minter.Tests.Command.Checking;

public sealed class SchemaTests
{
    private static readonly string Folder = Path.Combine(TestEnvironment.RepositoryRoot, "workshops");
    private static readonly string SchemaText = File.ReadAllText(Path.Combine(Folder, "workshop.schema.json"));
    private static readonly JsonSchema Schema = JsonSchema.FromText(SchemaText);

    public static bool Accepts(string yaml)
    {
        var stream = new YamlStream();
        stream.Load(new StringReader(yaml));
        return Schema.Evaluate(JsonSerializer.SerializeToElement(ToJson(stream.Documents[0].RootNode))).IsValid;
    }

    [Fact]
    public void The_schema_in_the_repository_is_the_one_that_the_table_gives() =>
        Assert.True(SchemaText == WorkshopSchema.Write(), "The fields have changed. Run scripts/make-schema.");

    [Fact]
    public void The_schema_and_the_manual_have_exactly_the_readers_fields()
    {
        var schema = JsonNode.Parse(SchemaText)!;
        var manual = File.ReadAllText(Path.Combine(TestEnvironment.RepositoryRoot, "docs", "workshop-file.md"));
        (Layout Layout, string? Name)[] blocks =
        [
            (Layout.Top, null),
            (Layout.Brand, "brand"),
            (Layout.Provider, "provider"),
            (Layout.Guardrail, "guardrail"),
            (Layout.RateLimit, "rate_limit"),
            (Layout.ProviderLimit, "provider_limit"),
            (Layout.Model, "model"),
            (Layout.LongContext, "long_context"),
            (Layout.ModelUpstream, "model_upstream"),
        ];

        foreach (var (layout, name) in blocks)
        {
            Assert.Equal(
                layout.Fields,
                (name is null ? schema : schema["$defs"]![name]!)["properties"]!
                    .AsObject()
                    .Select(property => property.Key)
            );
            Assert.All(layout.Fields, field => Assert.Contains($"`{field}`", manual, StringComparison.Ordinal));
        }
    }

    [Theory]
    [InlineData("conference.yaml")]
    [InlineData("team.yaml")]
    [InlineData("ollama.yaml")]
    [InlineData("mint.yaml")]
    public async Task Each_example_passes_check_and_the_schema(string name)
    {
        using var desk = new Desk();
        var path = Path.Combine(Folder, name);

        (await desk.RunAsync("check", path)).AssertSays(0, name == "mint.yaml" ? "0 errors" : "0 errors, 0 warnings");
        Assert.True(Accepts(await File.ReadAllTextAsync(path)));
        Assert.True(Schema.Evaluate(JsonElement.Parse((await desk.RunAsync("check", path, "--json")).Out)).IsValid);
    }

    [Theory]
    [InlineData("budget_usd", "budget")]
    [InlineData("monthly", "yearly")]
    [InlineData("2.5", "-1")]
    [InlineData("openrouter:", "upstream:")]
    [InlineData("cafe-lab", "Cafe Lab")]
    public void The_schema_refuses_what_the_reader_refuses(string clean, string saved)
    {
        Assert.True(Accepts(Sample.Yaml));
        Assert.False(Accepts(Sample.With(clean, saved)));
        Assert.Null(Sample.Read(Sample.With(clean, saved)).Workshop);
    }

    private static JsonNode? ToJson(YamlNode node) =>
        node switch
        {
            YamlMappingNode map => new JsonObject(
                map.Children.Select(entry => KeyValuePair.Create(entry.Key.ToString(), ToJson(entry.Value)))
            ),
            YamlSequenceNode list => new JsonArray([.. list.Select(ToJson)]),
            _ when bool.TryParse(node.ToString(), out var flag) => flag,
            _ when decimal.TryParse(
                    node.ToString(),
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out var number
                ) => number,
            _ => node.ToString(),
        };
}
