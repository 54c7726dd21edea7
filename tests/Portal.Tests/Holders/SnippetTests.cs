using System.Text;
using Minter.ClaimPortal.Attendees.Snippets;
using Minter.Ledger.Workshops;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Holders;

/// <summary>Runs snippets exactly as the key page shows them, through the gateway.</summary>
public sealed class SnippetTests
{
    /// <summary>Every character that could end a string in one of the languages.</summary>
    private const string Chat = "it's\"$(a)`\\chat";
    private const string Embedding = "text-embedding-3-small";
    private const string Image = "gpt-image-1";

    [Theory]
    [InlineData("curl", "hello.sh", "bash hello.sh")]
    [InlineData("TypeScript", "hello.mts", "npx --no tsx hello.mts")]
    [InlineData("C#", "hello.cs", "dotnet run hello.cs")]
    public async Task Snippets_run_as_shown_for_each_kind_of_model(string language, string file, string command)
    {
        await using var minter = await StartAsync(ProviderPreset.OpenRouter);
        var page = await minter.ClaimAsync("a@example.org");
        var isCurl = language == "curl";
        List<(string Model, string Title, string Prints, string Endpoint)> runs =
        [
            (Chat, language, "Hello from the fake provider.", "/v1/chat/completions"),
            (Embedding, language, isCurl ? "\"embedding\"" : "2 dimensions", "/v1/embeddings"),
            (Image, language, isCurl ? "b64_json" : "Saved duck.png", "/v1/images/generations"),
            .. isCurl ? [] : new[] { (Chat, $"Anthropic {language}", "Hello in a message.", "/v1/messages") },
        ];

        foreach (var (model, title, prints, endpoint) in runs)
        {
            Assert.Contains(
                prints,
                await RunAsync(page.Snippet(model, "bash"), page.Snippet(model, title), file, command)
            );
            Assert.Equal(
                (endpoint, model),
                (minter.Provider.Calls.Last().Target, (string?)minter.Provider.Calls.Last().Body["model"])
            );
        }

        await minter.SettledAsync();
        Assert.Equal(runs.Count, (await minter.UsageRowsAsync()).Count(row => row.CostNanos > 0));
    }

    [Theory]
    [InlineData("curl", "hello.sh", "bash hello.sh")]
    [InlineData("TypeScript", "hello.mts", "npx --no tsx hello.mts")]
    public async Task Audio_snippets_send_a_recording_and_save_speech(string language, string file, string command)
    {
        await using var provider = await FakeProvider.StartAsync();
        provider.Answer = EveryApi.AnswerAsync;
        Task<string> RunForAsync(string id) =>
            RunAsync(
                "OPENAI_API_KEY=key",
                new AudioSnippets(new(provider.BaseUrl, "unused", ["chat"]), TestWorkshop.Model(id, 1, 1))
                    .All()
                    .Single(it => it.Title == language)
                    .Code,
                file,
                command
            );

        Assert.Contains("Hello in a recording.", await RunForAsync($"@{Chat};whisper"));
        Assert.Contains("Saved hello.mp3", await RunForAsync($"{Chat}-tts"));

        Assert.Equal(
            ["/v1/audio/transcriptions Bearer key", "/v1/audio/speech Bearer key"],
            provider.Calls.Select(call => $"{call.Target} {call.Headers["Authorization"]}")
        );
        Assert.Contains($"\r\n\r\n@{Chat};whisper\r\n", Encoding.Latin1.GetString(provider.Calls.First().Bytes));
        Assert.Equal($"{Chat}-tts", (string?)provider.Calls.Last().Body["model"]);
    }

    [Theory]
    [InlineData("bash")]
    [InlineData(".env")]
    public async Task The_variables_reach_a_shell_unchanged(string title)
    {
        await using var minter = await StartAsync(ProviderPreset.Generic);
        var page = await minter.ClaimAsync("a@example.org");

        var printed = await RunAsync(
            page.Snippet(Chat, title),
            "printenv OPENAI_{BASE_URL,API_BASE,API_KEY,MODEL,DEFAULT_MODEL,AGENTS_DISABLE_TRACING}",
            "hello.sh",
            "bash hello.sh"
        );

        Assert.Equal($"{minter.Url}/v1\n{minter.Url}/v1\n{page.Key}\n{Chat}\n{Chat}\n1\n", printed);
    }

    [Fact]
    public async Task Anthropic_snippets_are_offered_only_for_chat_models_of_an_upstream_that_speaks_that_api()
    {
        await using var minter = await StartAsync(ProviderPreset.OpenAI);
        using var visitor = minter.Visit();
        static IEnumerable<string?> Offered(Seen page) =>
            page
                .Document.QuerySelectorAll(".snippet[data-language^=Anthropic]")
                .Select(snippet => snippet.GetAttribute("data-model"))
                .Distinct();

        var page = await minter.ClaimAsync(visitor, "a@example.org");
        Assert.Equal(
            ["Python", "TypeScript", "C#", "curl", "PowerShell", "LangChain", "LlamaIndex", "Agents SDK"],
            page.All("#in-code .pills button")
        );
        Assert.Equal(["Codex", "OpenCode"], page.All("#in-agents .pills button"));
        Assert.All(page.All(".snippet code"), code => Assert.Contains($"{minter.Url}/v1", code));
        Assert.Empty(Offered(page));

        minter.Workshop = minter.Workshop with
        {
            Upstream = minter.Workshop.Upstream with { Preset = ProviderPreset.Anthropic },
        };
        Assert.Equal([Chat], Offered(await visitor.OpenAsync(Room.KeyPage)));
    }

    [Fact]
    public async Task Snippets_that_call_a_provider_directly_send_an_output_limit_and_a_bearer_token()
    {
        await using var provider = await FakeProvider.StartAsync();
        provider.Answer = EveryApi.AnswerAsync;
        var access = new ApiAccess(provider.BaseUrl, "key", ["chat", "messages"]) { DirectLimitField = "max_tokens" };
        var snippets = new OpenAISnippets(access, TestWorkshop.M)
            .All()
            .Concat(new AnthropicSnippets(access, TestWorkshop.M).All());

        foreach (
            var snippet in snippets.Where(snippet => snippet.Title.EndsWith("TypeScript", StringComparison.Ordinal))
        )
        {
            await RunAsync("OPENAI_API_KEY=key", snippet.Code, "hello.mts", "npx --no tsx hello.mts");
        }

        Assert.Equal(
            ["/v1/chat/completions Bearer key 1024", "/v1/messages Bearer key 1024"],
            provider.Calls.Select(call => $"{call.Target} {call.Headers["Authorization"]} {call.Body["max_tokens"]}")
        );
    }

    private static async Task<TestMinter> StartAsync(ProviderPreset preset)
    {
        var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { Preset = preset },
                Models =
                [
                    TestWorkshop.Model(Embedding, 0.02m, 0),
                    TestWorkshop.Model(Chat, 1, 10),
                    new()
                    {
                        Id = Image,
                        Prices = null,
                        PerImageNanos = TestWorkshop.Usd(0.04m),
                    },
                ],
            }
        );
        minter.Provider.Answer = EveryApi.AnswerAsync;
        return minter;
    }

    /// <summary>Outside the repository, whose build settings would apply to a C# file.</summary>
    private static async Task<string> RunAsync(string variables, string code, string file, string command)
    {
        var folder = Directory.CreateTempSubdirectory("minter-snippet-").FullName;
        try
        {
            await File.WriteAllTextAsync(Path.Combine(folder, file), code);
            Directory.CreateSymbolicLink(
                Path.Combine(folder, "node_modules"),
                Path.Combine(await NodePackages.InAsync("Portal.Tests/Node"), "node_modules")
            );
            await File.WriteAllBytesAsync(Path.Combine(folder, "hello.wav"), EveryApi.Recording);
            return await RunningProgram.RunAsync(folder, "bash", "-c", $"set -a\n{variables}\n{command}");
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }
}
