using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Mono.Cecil;

namespace Minter.Tests.Command.Upgrading;

/// <summary>What a release offered is a floor: later ones may add to it, and take nothing away.</summary>
public sealed class OfferTests
{
    private static readonly string[] Prose = ["description", "summary", "title", "version"];

    public static TheoryData<string> Commits => [.. Release.Commits];

    [Theory, MemberData(nameof(Commits))]
    public async Task The_admin_API_keeps_every_route_field_and_code(string commit)
    {
        await using var minter = await TestMinter.StartAsync();
        using var client = minter.Client();
        Assert.Empty(
            JsonFloor.Losses(
                new Release(commit).Json("openapi.json"),
                await client.GetAsync("/api/v1/openapi.json").JsonAsync(),
                Prose
            )
        );
    }

    [Theory, MemberData(nameof(Commits))]
    public void The_workshop_schema_keeps_every_field(string commit)
    {
        var today = JsonNode.Parse(
            File.ReadAllText(Path.Combine(TestEnvironment.RepositoryRoot, "workshops", "workshop.schema.json"))
        );
        Assert.Empty(JsonFloor.Losses(new Release(commit).Json("workshop.schema.json"), today, Prose));
    }

    [Theory, MemberData(nameof(Commits))]
    public async Task Help_keeps_every_command_argument_option_and_default(string commit)
    {
        using var desk = new Desk();
        foreach (var (command, help) in new Release(commit).Json("help.json").AsObject())
        {
            var offered = Offers($"{help}");
            var today = await desk.RunAsync(command == "" ? ["--help"] : [command, "--help"]);
            Assert.Contains("--help", offered);
            // A correction: that default for init's cap left no room for a single top-up.
            Assert.Empty(offered.Except(Offers(today.Out)).Except(["[default: all the budgets together]"]));
        }
    }

    [Theory, MemberData(nameof(Commits))]
    public void Public_classes_keep_every_member(string commit) =>
        Assert.Empty(
            File.ReadAllLines(new Release(commit).PathOf("public-names.txt"))
                .Except(PublicNames.In(AppContext.BaseDirectory))
        );

    [Fact]
    public void The_floor_of_public_names_has_every_type_of_the_portal_that_the_command_uses()
    {
        using var command = ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, "minter.dll"));
        var used = command.GetTypeReferences().Where(type => type.Scope.Name == "Minter.ClaimPortal").ToList();

        Assert.NotEmpty(used);
        Assert.Empty(used.Select(type => type.Name).Except(PublicNames.OfferedByPortal));
    }

    [Theory]
    [InlineData("""{"a":{"b":1,"description":"new"},"c":["y","x","z"],"d":0}""", null)]
    [InlineData("""{"a":{"description":"old"},"c":["x","y"]}""", "/a/b is gone")]
    [InlineData("""{"a":{"b":2,"description":"old"},"c":["x","y"]}""", "/a/b was 1 and is 2")]
    [InlineData("""{"a":{"b":1,"description":"old"},"c":["x"]}""", "/c/1 was \"y\" and is \"x\"")]
    public void A_floor_allows_additions_and_new_wording_and_nothing_else(string today, string? loss) =>
        Assert.Equal(
            loss,
            JsonFloor
                .Losses(
                    JsonNode.Parse("""{"a":{"b":1,"description":"old"},"c":["x","y"]}"""),
                    JsonNode.Parse(today),
                    Prose
                )
                .SingleOrDefault()
        );

    /// <summary>The words of the left column, and the defaults.</summary>
    private static List<string> Offers(string help) =>
        [
            .. Regex
                .Matches(help, @"^  (\S.*?)  ", RegexOptions.Multiline)
                .SelectMany(row => row.Groups[1].Value.Split(", ").SelectMany(name => name.Split(' ', '|', '<', '>'))),
            .. Regex.Matches(help, @"\[default: .*?\]").Select(found => found.Value),
        ];
}
