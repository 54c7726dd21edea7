using Minter.Ledger.Workshops;
using Minter.Tests.Command.Checking;
using Minter.Tests.Command.WorkshopFiles;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Command.Init;

public sealed class PresetTests : IDisposable
{
    private readonly Desk _desk = SmallCatalog.Desk();

    private Workshop Written => Sample.Workshop(_desk.LabText());

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("ollama", "base_url: http://localhost:11434/v1")]
    [InlineData("vllm", "base_url: http://localhost:8000/v1")]
    [InlineData("llamacpp", "# Start it as `llama-server --port 8081`")]
    public async Task A_local_server_needs_no_key_and_stops_when_its_caller_leaves(string provider, string line)
    {
        (await _desk.InitAsync($"--provider {provider} --model m=0.10/1")).AssertSays(0, "Read it through, then run");

        Assert.Contains(line, _desk.LabText(), StringComparison.Ordinal);
        Assert.Contains("\n  stop_when_caller_leaves: true", _desk.LabText(), StringComparison.Ordinal);
        Assert.True(Written.Upstream.KeyIsOptional);
        Assert.True(SchemaTests.Accepts(_desk.LabText()));
        (await _desk.CheckLabAsync()).AssertSays(0, "0 errors, 0 warnings");
    }

    [Fact]
    public async Task A_local_server_gets_made_up_prices_and_never_the_catalogs()
    {
        await using var server = await FakeProvider.StartAsync();
        server.Answer = call => call.JsonAsync("""{"data":[{"id":"m"}]}""");
        _desk.Variables[Desk.CatalogVariable] = $"{server.BaseUrl}/catalog";
        var bare = server.BaseUrl[..^"/v1".Length];

        (await _desk.InitAsync($"--provider vllm --base-url {bare}")).AssertSays(
            1,
            "lists these models",
            "again with --model m=0.10/1"
        );
        (await _desk.InitAsync($"--provider vllm --base-url {bare} --model m")).AssertFailsInOneLine("make up prices");
        (
            await _desk.TypeAsync(
                ["Lab", "", "vllm", bare, "", "", "", "", "", "m", "", "", "", ""],
                "init",
                _desk.Folder
            )
        ).AssertSays(0, "fair share");

        Assert.Equal((server.BaseUrl, Model("m", 0.1m, 1)), (Written.Upstream.BaseUrl, Assert.Single(Written.Models)));
        Assert.Equal(["/v1/models"], server.Calls.Select(call => call.Target).Distinct());
    }

    [Theory]
    [InlineData("gemini")]
    [InlineData("groq")]
    [InlineData("mistral")]
    [InlineData("deepseek")]
    [InlineData("together")]
    [InlineData("cerebras")]
    [InlineData("azure", "https://lab.openai.azure.com")]
    public async Task The_interview_asks_a_hosted_provider_for_no_price(string provider, params string[] address)
    {
        string[] answers = ["Lab", "", provider, .. address, "", "", "", "", "", "m", "", ""];

        (await _desk.TypeAsync(answers, "init", _desk.Folder)).AssertSays(
            0,
            "From the price catalog",
            "put the provider's key in"
        );

        Assert.Equal(provider, Written.Upstream.Preset.Name);
        (await _desk.CheckLabAsync()).AssertSays(0, "0 errors, 0 warnings");
    }

    [Theory]
    [InlineData("https://lab.openai.azure.com/", "", "https://lab.openai.azure.com/openai/v1")]
    [InlineData(
        "nonsense",
        " --base-url https://lab.services.ai.azure.com/openai",
        "https://lab.services.ai.azure.com/openai/v1"
    )]
    [InlineData("", " --base-url https://lab.openai.azure.com/openai/v1/", "https://lab.openai.azure.com/openai/v1")]
    [InlineData("", " --base-url https://llm.example.org/team/v1", "https://llm.example.org/team/v1")]
    public async Task Azures_address_comes_from_the_flag_or_its_variable(string variable, string flag, string written)
    {
        _desk.Variables["AZURE_OPENAI_ENDPOINT"] = variable;

        (await _desk.InitAsync($"--provider azure --model m{flag}")).AssertSays(0);

        Assert.Equal(written, Written.Upstream.BaseUrl);
        Assert.DoesNotContain("Replace NAME", _desk.LabText(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        "azure",
        "https://lab.openai.azure.com/openai/deployments/a",
        "sends every model's calls to one deployment"
    )]
    [InlineData("azure", "https://lab.services.ai.azure.com/api/projects/p", "End it in /openai/v1")]
    [InlineData("gemini", "https://generativelanguage.googleapis.com/v1beta", "is at /v1beta/openai")]
    [InlineData("ollama", "http://localhost:11434/api", "is at /v1")]
    public async Task An_address_that_is_a_known_mistake_gets_a_warning(string provider, string address, string warning)
    {
        (await _desk.InitAsync($"--provider {provider} --base-url {address} --model a=1/1 --model b=1/1")).AssertSays(
            0
        );
        (await _desk.CheckLabAsync()).AssertSays(0, warning);
    }

    [Fact]
    public async Task After_an_id_that_has_no_prices_the_interview_can_go_back()
    {
        string[] answers = ["Lab", "", "gemini", "", "", "", "", "", "unknown", "", "m", "", ""];
        (await _desk.TypeAsync(answers, "init", _desk.Folder)).AssertSays(0, "unknown is left out.");
        Assert.Equal("m", Assert.Single(Written.Models).Id);
    }

    [Fact]
    public async Task A_wrong_address_in_azures_variable_is_named()
    {
        _desk.Variables["AZURE_OPENAI_ENDPOINT"] = "lab";

        (await _desk.InitAsync("--provider azure --model m")).AssertFailsInOneLine(
            "AZURE_OPENAI_ENDPOINT: This is not a web address"
        );
    }

    [Fact]
    public async Task Azures_placeholder_is_named_everywhere_and_gets_no_call()
    {
        const string Advice = "Replace NAME in base_url";
        await using var proxy = await FakeProvider.StartAsync();
        _desk.Variables["MINTER_PROXY"] = new Uri(proxy.BaseUrl).Authority;
        _desk.Variables["AZURE_OPENAI_API_KEY"] = "key";

        (await _desk.InitAsync("--provider azure --model m")).AssertSays(0, Advice);
        (await _desk.CheckLabAsync()).AssertSays(0, Advice, "0 warnings");
        (await _desk.CheckLabAsync("--live")).AssertSays(
            1,
            "azure.base_url: This is still the example address",
            "1 error,"
        );

        Assert.Contains($"# {Advice}", _desk.LabText(), StringComparison.Ordinal);
        Assert.Contains("https://NAME.openai.azure.com/openai/v1", _desk.LabText(), StringComparison.Ordinal);
        Assert.Empty(proxy.Calls);
    }
}
