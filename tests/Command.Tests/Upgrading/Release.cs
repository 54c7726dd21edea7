using System.Text.Json.Nodes;

namespace Minter.Tests.Command.Upgrading;

/// <summary>What <c>scripts/make-upgrade-fixtures</c> kept of one release.</summary>
internal sealed class Release(string commit)
{
    private static readonly string Root = Path.Combine(
        TestEnvironment.RepositoryRoot,
        "tests",
        "Command.Tests",
        "Upgrading",
        "Releases"
    );

    public static IEnumerable<string> Commits =>
        Directory.GetDirectories(Root).Select(folder => Path.GetFileName(folder));

    public string PathOf(string name) => Path.Combine(Root, commit, name);

    public JsonNode Json(string name) => JsonNode.Parse(File.ReadAllText(PathOf(name)))!;
}
