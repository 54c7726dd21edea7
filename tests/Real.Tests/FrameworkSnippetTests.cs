using Minter.Tests.Portal.Harness;
using Minter.Tests.Real.Harness;

namespace Minter.Tests.Real;

/// <summary>
/// The key page's Python with the real frameworks, for ids that are not OpenAI's. All that is printed is compared, so a try to reach
/// another host fails a test.
/// </summary>
[Collection(nameof(OnOneMachine))]
public sealed class FrameworkSnippetTests(Machine machine, FrameworkSnippetTests.Served served)
    : IClassFixture<FrameworkSnippetTests.Served>
{
    private const string Hello = "Hello from a tiny model.";

    [Fact]
    public async Task LangChain_and_LlamaIndex_run_in_a_notebook_that_asks_for_the_key()
    {
        var attendee = await served.Lab.ClaimAsync();
        var cells =
            from model in new[] { Lab.OwnChatModel, Lab.OwnEmbeddingModel }
            from title in (string[])["LangChain", "LlamaIndex"]
            select attendee.Snippet("code", model, title);

        var printed = await NotebookAsync(attendee, "frameworks", "jupyter", cells);

        Assert.Equal($"{Hello}\n{Hello}\n64 dimensions\n64 dimensions", printed);
        Assert.True((await served.Lab.BillAsync(attendee)).Output > 0);
    }

    [Fact]
    public async Task The_Agents_SDK_runs_in_a_notebook_that_has_the_key_as_a_secret()
    {
        var attendee = await served.Lab.ClaimAsync();
        var cell = attendee.Snippet("code", Lab.OwnChatModel, "Agents SDK");

        Assert.Equal(Hello, await NotebookAsync(attendee, "sdks", "colab", [cell]));
        Assert.Contains("OpenAIResponsesModel", cell);
    }

    [Fact]
    public async Task The_Agents_SDK_chats_where_the_provider_serves_nothing_else()
    {
        await using var provider = await FakeProvider.StartAsync();
        await using var lab = await Lab.StartAsync(Root(provider), formats: "chat");

        var printed = await new SnippetJob("Agents SDK", Lab.OwnChatModel, "chat").RunAsync(
            machine,
            await lab.ClaimAsync()
        );

        var call = Assert.Single(provider.Calls);
        Assert.Equal(
            ("Hello from the fake provider.", "/v1/chat/completions", Lab.OwnChatModel),
            (printed, call.Target, (string?)call.Body["model"])
        );
    }

    /// <summary>The other two take no model from a variable, so Minter tells them which there are.</summary>
    [Theory]
    [InlineData("sdks", "agents", Hello)]
    [InlineData(
        "frameworks",
        "langchain llamaindex llamaindex_embedding",
        "model_not_allowed\nmodel_not_allowed\nmodel_not_allowed"
    )]
    public async Task With_only_the_pages_variables_a_frameworks_defaults_reach_Minter_and_nothing_else(
        string prefix,
        string calls,
        string prints
    ) =>
        Assert.Equal(
            prints,
            await machine.PythonAsync(
                await served.Lab.ClaimAsync(),
                Lab.OwnChatModel,
                prefix,
                [Machine.Source("Clients/defaults.py"), .. calls.Split(' ')]
            )
        );

    /// <summary>It only announces a lookup, and makes none.</summary>
    [Fact]
    public async Task The_watch_reports_another_host() =>
        Assert.Equal(
            "Tried to reach elsewhere",
            await machine.RunAsync(
                "sdks/bin/python",
                KeyPage.Watched,
                "-c",
                "import contextlib, sys\nwith contextlib.suppress(OSError): sys.audit('socket.getaddrinfo', 'elsewhere')"
            )
        );

    [Fact]
    public async Task The_audio_snippets_send_a_recording_and_save_speech()
    {
        await using var provider = await FakeProvider.StartAsync();
        provider.Answer = EveryApi.AnswerAsync;
        await using var lab = await Lab.StartAsync(Root(provider));
        var attendee = await lab.ClaimAsync();
        await File.WriteAllBytesAsync(Path.Combine(machine.Home, "hello.wav"), EveryApi.Recording);

        var printed = await NotebookAsync(
            attendee,
            "sdks",
            "jupyter",
            [
                attendee.Snippet("code", Lab.TranscriptionModel, "Python"),
                attendee.Snippet("code", Lab.SpeechModel, "Python"),
            ]
        );

        Assert.Equal("Hello in a recording.\nSaved hello.mp3", printed);
        Assert.Equal("ID3", await File.ReadAllTextAsync(Path.Combine(machine.Home, "hello.mp3")));

        // One second at $0.006 a minute, and 16 characters at $15 a million.
        Assert.Equal(0.0001m + 0.00024m, await lab.SpentAsync(attendee));
    }

    private static string Root(FakeProvider provider) => new Uri(provider.BaseUrl).GetLeftPart(UriPartial.Authority);

    /// <summary>The page's Colab cell and then these, with no variable set beforehand.</summary>
    private async Task<string> NotebookAsync(Access attendee, string prefix, string place, IEnumerable<string> cells)
    {
        var files = await Task.WhenAll(
            cells
                .Prepend(attendee.Snippet("variables", Lab.OwnChatModel, "Colab"))
                .Select((code, index) => machine.SaveAsync($"cell{index}.py", code))
        );
        return await machine.RunAsync(
            $"{prefix}/bin/python",
            KeyPage.Watched,
            [Machine.Source("Clients/notebook.py"), attendee.Key, place, .. files]
        );
    }

    public sealed class Served(Machine machine) : IAsyncLifetime
    {
        internal LlamaServer Server { get; } = new(machine);

        internal Lab Lab { get; private set; } = null!;

        public async Task InitializeAsync()
        {
            Lab = await Lab.StartAsync(Server.Url);
            await Server.ReadyAsync();
        }

        public async Task DisposeAsync()
        {
            Server.Dispose();
            await Lab.DisposeAsync();
        }
    }
}
