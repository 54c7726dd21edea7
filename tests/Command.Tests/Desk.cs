namespace Minter.Tests.Command;

/// <summary>An empty folder and an environment, in which commands run within this process.</summary>
internal sealed class Desk : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("minter-desk-").FullName;

    public const string CatalogVariable = "MINTER_PRICE_CATALOG";

    /// <summary>No test may fetch the real price catalog.</summary>
    public Dictionary<string, string> Variables { get; } = new() { [CatalogVariable] = "none" };

    public TestClock Clock { get; } = new(new(2027, 4, 1, 0, 0, 0, TimeSpan.Zero));

    /// <summary>A workshop with no dates and the model <c>m</c>, at a <see cref="FakeProvider"/>'s prices.</summary>
    public static string Lab(string baseUrl, string slug = "lab", string cap = "100") =>
        $$"""
            slug: {{slug}}
            name: Agents lab
            upstream:
              base_url: {{baseUrl}}
              api_key_env: LAB_KEY
              budget_usd: 2
              models:
                - {id: m, price_in_per_mtok: 1, price_out_per_mtok: 10, price_cache_read_per_mtok: 1}
              guardrail:
                cap_usd: {{cap}}

            """;

    public string PathOf(string name) => Path.Combine(Folder, name);

    public string Save(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    public Task<Ended> RunAsync(params string[] args) => TypeAsync(null, args);

    /// <param name="answers">What a person types, a line each; null when nobody is at the terminal.</param>
    public async Task<Ended> TypeAsync(string[]? answers, params string[] args)
    {
        Variables.TryAdd(CatalogVariable, "none");
        using StringWriter output = new(),
            error = new();
        using var input = answers is null
            ? null
            : new StringReader(string.Concat(answers.Select(answer => answer + "\n")));
        var code = await MinterCommand
            .RunAsync(args, new(output, error, input, Variables, Clock))
            .WaitAsync(Eventually.Deadline);
        return new(code, output.ToString(), error.ToString());
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}

internal static class EndedAssertions
{
    public static void AssertSays(this Ended ended, int code, params string[] phrases)
    {
        var printed = ended.Out + ended.Error;
        Assert.True(code == ended.ExitCode, $"Exit code {ended.ExitCode}:\n{printed}");
        Assert.All(phrases, phrase =>
            Assert.True(printed.Contains(phrase, StringComparison.Ordinal), $"Not in:\n{printed}")
        );
    }

    public static void AssertFailsInOneLine(this Ended ended, string phrase)
    {
        ended.AssertSays(1, phrase);
        Assert.Single((ended.Out + ended.Error).TrimEnd().Split('\n'));
    }
}
