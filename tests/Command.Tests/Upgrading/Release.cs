using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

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

    /// <summary>The most that the killed node can have spent unrecorded, by its rows in PostgreSQL. Stored format 1 has none.</summary>
    public IEnumerable<long> Allowances(string slug) =>
        Regex
            .Matches(
                File.ReadAllText(PathOf("postgres.sql")),
                $@"allowances VALUES \('\w+', '{slug}', \d+, ([1-9]\d*),"
            )
            .Select(row => long.Parse(row.Groups[1].Value, CultureInfo.InvariantCulture));
}
