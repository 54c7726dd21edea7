using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Minter.Tests.Command.Installing;

/// <summary>The docs' server recipes as they are printed, with nothing but the archive and an organizer's own files.</summary>
[Collection(nameof(BuiltArchive))]
public sealed class RecipeTests(BuiltArchive archive) : IDisposable
{
    private const string AdminKey = "pa$word1-0123456789abcdef0123456789";

    private readonly Desk _desk = new();

    public void Dispose() => _desk.Dispose();

    [Fact]
    public async Task The_systemd_recipe_ends_in_a_workshop_over_TLS()
    {
        await archive.UnpackAsync(_desk);
        _desk.Save("workshops/lab.yml", $"brand: {{logo: art/logo.gif}}\n{Desk.Lab("http://127.0.0.1:9/v1")}");
        _desk.Save("workshops/art/logo.gif", "GIF89a");
        _desk.Save(
            ".env",
            $"""
            export LAB_KEY=sk-lab
            export MINTER_ADMIN_KEY={AdminKey}   # from the password manager
            MINTER_PUBLIC_URL=https://keys.example.org # ours
            {Printed("mail.md", "MINTER_SMTP_URL")}
            """
        );
        _desk.Save("recipe", Printed("public-address.md", "systemctl"));
        _desk.Save(
            "visit",
            $"""
            get /w/lab | grep -o 'data-address="[^"]*"'
            get /w/lab/logo
            get /api/v1/workshops/lab --header 'Authorization: Bearer {AdminKey}'
            find /etc/minter ! -perm -o=r -printf 'private: %p\n'
            find /etc/minter -type d ! -perm -o=x -printf 'private: %p\n'
            """
        );

        var ended = await OfflineAsync(
            "bash",
            Path.Combine(TestEnvironment.RepositoryRoot, "tests/Command.Tests/Installing/systemd-server.sh")
        );

        ended.AssertSays(0, "data-address=\"https://keys.example.org\"", "GIF89a", "\"slug\":\"lab\"");
        Assert.Equal(["private: /etc/minter/env"], Regex.Matches(ended.Out, "private: .*").Select(line => line.Value));
        Assert.DoesNotContain("minter: ", ended.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("deploy", "public-address.md", "DOMAIN=")]
    [InlineData("deploy/shared", "deploying.md", "POSTGRES_PASSWORD=")]
    public async Task Compose_finds_its_files_and_passes_the_variables_on_as_Minter_reads_them(
        string folder,
        string page,
        string mark
    )
    {
        await archive.UnpackAsync(_desk);
        var file = _desk.Save(
            $"{folder}/.env",
            $"{Printed(page, mark).Replace("...", "pa$word1", StringComparison.Ordinal)}export MINTER_SIGN_IN=email # or github\n"
        );

        var ended = await OfflineAsync(
            Path.Combine(TestEnvironment.CondaPrograms, "compose/bin/docker-compose"),
            "--project-directory",
            folder,
            "config",
            "--format",
            "json"
        );

        Assert.Equal((0, ""), (ended.ExitCode, ended.Error));
        var minter = JsonNode.Parse(ended.Out)!["services"]!["minter"]!;
        var written = Commands.DotEnv.Read(file, TextWriter.Null);
        Assert.Equal("pa$word1", written["OPENROUTER_API_KEY"]);

        // Compose prints a file that it could read again, so with each $ doubled.
        Assert.All(written, line =>
            Assert.Equal(
                line.Value.Replace("$", "$$", StringComparison.Ordinal),
                (string?)minter["environment"]![line.Key]
            )
        );

        var context = (string)minter["build"]!["context"]!;
        var image = await File.ReadAllTextAsync(Path.Combine(context, (string)minter["build"]!["dockerfile"]!));
        Assert.True(
            File.Exists(Path.Combine(context, Assert.Single(Regex.Matches(image, @"COPY (\S+)")).Groups[1].Value))
        );
        Assert.Contains("ENTRYPOINT [\"minter\"]", image, StringComparison.Ordinal);
        Assert.True(File.Exists(_desk.PathOf("deploy/Caddyfile")));
    }

    /// <summary>The one block of shell lines on this page that holds the mark.</summary>
    private static string Printed(string page, string mark) =>
        Regex
            .Matches(
                File.ReadAllText(Path.Combine(TestEnvironment.RepositoryRoot, "docs", page)),
                "```sh\n(.*?)```",
                RegexOptions.Singleline
            )
            .Select(block => block.Groups[1].Value)
            .Single(block => block.Contains(mark, StringComparison.Ordinal));

    private Task<Ended> OfflineAsync(params string[] command) =>
        ChildProcess.RunAsync(
            _desk,
            [
                Path.Combine(TestEnvironment.RepositoryRoot, "scripts/offline"),
                "env",
                "-i",
                $"HOME={_desk.Folder}",
                "PATH=/usr/bin:/bin",
                .. command,
            ]
        );
}
