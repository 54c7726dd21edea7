using System.Text;
using Minter.Ledger.Money;
using Minter.Ledger.Workshops;
using Minter.Tests.Command.Checking;
using Minter.Tests.Command.WorkshopFiles;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Command.Init;

/// <summary>No provider's key is set, so <c>init</c> asks no hosted provider for its list.</summary>
public sealed class CatalogTests : IDisposable
{
    private const string InitM = "--provider openai --model m";

    private readonly Desk _desk = SmallCatalog.Desk();

    private ModelOffer Written => Assert.Single(Sample.Workshop(_desk.LabText()).Models);

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("openai")]
    [InlineData("anthropic")]
    [InlineData("gemini")]
    [InlineData("azure")]
    [InlineData("groq")]
    [InlineData("mistral")]
    [InlineData("together")]
    [InlineData("cerebras")]
    public async Task With_no_price_typed_the_file_passes_check_and_says_what_to_confirm(string provider)
    {
        const string Source = "From the price catalog on 2027-04-01, as m at openai.";

        (await _desk.InitAsync($"--provider {provider} --model m")).AssertSays(0, "m: $1.00 in, $10.00 out", Source);

        Assert.Equal(
            Model("m", 1, 10) with
            {
                Prices = TokenPrices.WithDefaults(Usd(1), Usd(10), Usd(0.1m)),
                ContextTokens = 400_000,
            },
            Written
        );
        Assert.Contains($"# {Source}", _desk.LabText(), StringComparison.Ordinal);
        Assert.Contains("# Confirm the prices and context_tokens", _desk.LabText(), StringComparison.Ordinal);
        Assert.True(SchemaTests.Accepts(_desk.LabText()));
        (await _desk.CheckLabAsync()).AssertSays(0, "0 errors, 0 warnings");
    }

    [Theory]
    [InlineData("openai", "m-20270101", 1, 10, "as m at openai")]
    [InlineData("gemini", "models/m", 1, 10, "as m at openai")]
    [InlineData("openai", "uncached", 2, 4, "no cache price")]
    [InlineData("azure", "uncached", 2.2, 4.4, "as uncached at azure")]
    [InlineData("azure", "m", 1, 10, "no entry for it at Azure, which may charge more")]
    [InlineData("openai", "family-2", 3, 6, "family-2 may be a newer and dearer model")]
    [InlineData("openai", "dated", 2, 8, "the dearest, which apply from 2027-06-01")]
    [InlineData("deepseek", "m", 2, 20, "the dearest, which apply at peak hours")]
    [InlineData("openai", "text-embedding", 0.02, 0, "https://example.org/prices")]
    [InlineData("openai --base-url https://llm.example.org/v1", "m", 1, 10, "as m at openai")]
    [InlineData("openai --base-url http://127.0.0.1:9/acme/v1", "m", 7, 8, "as m at acme")]
    [InlineData("upstream --base-url http://127.0.0.1:9/acme/v1", "m", 7, 8, "as m at acme")]
    [InlineData("openai", "odd", 1, 2, @"as odd\u000A      price_per_request: 5 \u001B[2J at openai")]
    public async Task The_first_match_is_written_at_its_dearest(
        string provider,
        string id,
        decimal input,
        decimal output,
        string remark
    )
    {
        (await _desk.InitAsync($"--provider {provider} --model {id}")).AssertSays(0, remark);

        Assert.Equal(
            (id, Usd(input), Usd(output), 0),
            (Written.Id, Written.Prices!.Input, Written.Prices.Output, Written.PerRequestNanos)
        );
        Assert.Contains(remark, _desk.LabText(), StringComparison.Ordinal);
        (await _desk.CheckLabAsync()).AssertSays(0, "0 warnings");
    }

    [Theory]
    [InlineData("family")]
    [InlineData("family-20270101")]
    [InlineData("family-latest")]
    public async Task A_release_of_a_model_is_not_taken_for_a_newer_one(string id)
    {
        (await _desk.InitAsync($"--provider openai --model {id}")).AssertSays(0, "as family at openai");

        Assert.DoesNotContain("newer", _desk.LabText(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Several_tiers_become_one_that_starts_at_the_first_and_has_the_dearest_prices()
    {
        await _desk.InitAsync("--provider openai --model stepped");

        Assert.Equal(TokenPrices.WithDefaults(Usd(1), Usd(10), Usd(0.1m)), Written.Prices);
        Assert.Equal(new(32_000, TokenPrices.WithDefaults(Usd(3), Usd(15), Usd(0.1m))), Written.LongContext);
    }

    [Fact]
    public async Task Fees_reasoning_and_drawn_images_are_priced()
    {
        await _desk.InitAsync("--provider openai --model fee");

        Assert.Equal(Model("fee", 1, 3) with { PerRequestNanos = Usd(0.012m), ImageOutputPrice = Usd(30) }, Written);
    }

    [Fact]
    public async Task A_searching_model_with_no_fee_gets_no_window_so_that_its_calls_stay_refused()
    {
        await _desk.InitAsync("--provider openai --model m-search-preview");

        Assert.Null(Written.ContextTokens);
    }

    [Theory]
    [InlineData("openai", "empty", "need not mean that it is free")]
    [InlineData("openai", "half", "no token prices for half")]
    [InlineData("openai", "zero", "no token prices for zero")]
    [InlineData("openai", "garbled", "no token prices for garbled")]
    [InlineData("openai", "family-tts", "does not have family-tts")]
    [InlineData("openai", "steped", "Did you mean stepped?")]
    [InlineData("azure", "our-chat", "give the model's name instead, and then write yours as its id in the file")]
    public async Task A_price_that_is_not_known_is_never_written(string provider, string id, string cause)
    {
        var ended = await _desk.InitAsync($"--provider {provider} --model {id}");

        ended.AssertFailsInOneLine(cause);
        ended.AssertSays(1, $"write {id}=IN/OUT");
        Assert.False(File.Exists(_desk.PathOf("lab.yaml")));
    }

    [Theory]
    [InlineData("", "is not a JSON list of providers")]
    [InlineData("<html>", "is not a JSON list of providers")]
    [InlineData("""{"openai":{"models":{}}}""", "is not a JSON list of providers")]
    [InlineData("""[{"id":"openai","models":[{"match":{"regex":"("}}]}]""", "pattern that is invalid")]
    [InlineData("""[{"id":"openai","api_pattern":"(.*)*(.*)*(.*)*\\1\\2!","models":[]}]""", "takes too long")]
    public async Task A_broken_catalog_gets_one_line(string json, string cause)
    {
        _desk.UseCatalog(json);

        (await _desk.InitAsync(InitM)).AssertFailsInOneLine(cause);
    }

    [Fact]
    public async Task A_catalog_that_is_too_large_or_missing_gets_one_line()
    {
        _desk.UseCatalog(SmallCatalog.Json + new string(' ', 16 << 20));
        (await _desk.InitAsync(InitM)).AssertFailsInOneLine("larger than 16 MB");

        File.Delete(_desk.PathOf("catalog.json"));
        (await _desk.InitAsync(InitM)).AssertFailsInOneLine("in MINTER_PRICE_CATALOG is not found");
    }

    [Fact]
    public async Task A_catalog_saved_by_powershell_is_read()
    {
        await File.WriteAllTextAsync(_desk.PathOf("catalog.json"), SmallCatalog.Json, Encoding.Unicode);

        (await _desk.InitAsync(InitM)).AssertSays(0, "as m at openai");
    }

    [Fact]
    public async Task An_address_is_fetched_once_through_the_proxy_and_only_for_a_price_that_is_missing()
    {
        await using var proxy = await FakeProvider.StartAsync();
        proxy.Answer = call => call.JsonAsync(SmallCatalog.Json);
        _desk.Variables["MINTER_PROXY"] = new Uri(proxy.BaseUrl).Authority;
        _desk.Variables[Desk.CatalogVariable] = "http://127.0.0.1:9/data.json";

        (await _desk.InitAsync($"{InitM}=1/2")).AssertSays(0);
        (await _desk.CheckLabAsync()).AssertSays(0);
        Assert.Empty(proxy.Calls);
        (await _desk.InitAsync($"{InitM} --model dated")).AssertSays(0, "as dated at openai");

        Assert.Equal("/data.json", Assert.Single(proxy.Calls).Target);
    }

    [Fact]
    public async Task Without_a_network_the_interview_says_so_and_asks_for_the_prices()
    {
        _desk.Variables[Desk.CatalogVariable] = $"http://127.0.0.1:{Loopback.FreePort()}/data.json?token=secret";

        var ended = await _desk.TypeAsync(
            ["Lab", "", "openai", "", "", "", "", "", "m", "4", "5", "", ""],
            "init",
            _desk.Folder
        );

        ended.AssertSays(0, "could not be fetched: the connection is refused.");
        Assert.DoesNotContain("secret", ended.Error, StringComparison.Ordinal);
        Assert.Equal(Usd(5), Written.Prices!.Output);
    }

    [Fact]
    public async Task The_providers_own_price_wins_and_its_prefix_is_no_part_of_an_id()
    {
        await using var provider = await FakeProvider.StartAsync();
        provider.Answer = call =>
            call.JsonAsync("""{"data":[{"id":"models/m","pricing":{"input":5,"output":6}},{"id":"models/dated"}]}""");
        _desk.Variables["GEMINI_API_KEY"] = "key";
        var flags = $"--provider gemini --base-url {provider.BaseUrl}";

        (await _desk.InitAsync(flags)).AssertSays(
            1,
            "  dated  $2.00 in, $8.00 out",
            "run this again with --model m to have"
        );
        (await _desk.InitAsync($"{flags} --model m")).AssertSays(0);

        Assert.Equal(Usd(5), Written.Prices!.Input);
    }

    [Theory]
    [InlineData(
        "openai",
        "gpt-5-mini gpt-5 gpt-5.5 gpt-5.5-pro gpt-6-astra gpt-4o-2024-08-06 o3 text-embedding-3-small"
    )]
    [InlineData(
        "anthropic",
        "claude-sonnet-4-5-20250929 claude-sonnet-4-6 claude-haiku-4-5 claude-haiku-5-5 claude-fable-5"
    )]
    [InlineData(
        "gemini",
        "gemini-2.5-pro models/gemini-2.5-flash gemini-3.8-flash gemini-2.5-flash-image gemini-embedding-001"
    )]
    [InlineData("azure", "gpt-5-mini gpt-4o gpt-5.4 o4-mini Phi-4 DeepSeek-V3.2 text-embedding-3-large")]
    [InlineData("groq", "llama-3.3-70b-versatile openai/gpt-oss-120b qwen/qwen3-32b moonshotai/kimi-k2-instruct-0905")]
    public async Task Usual_models_need_no_typed_price(string provider, string ids)
    {
        // Without the real snapshot, the small catalog stands in.
        var snapshot = Path.Combine(
            TestEnvironment.Shared ?? _desk.Folder,
            "reference",
            "prices",
            "genai-prices-0.1.13.json"
        );
        var models = File.Exists(snapshot) ? ids.Split(' ') : ["m", "stepped", "uncached", "text-embedding"];
        _desk.UseCatalog(File.Exists(snapshot) ? await File.ReadAllTextAsync(snapshot) : SmallCatalog.Json);

        (await _desk.InitAsync($"--provider {provider} --model {string.Join(" --model ", models)}")).AssertSays(0);

        Assert.DoesNotContain("newer", _desk.LabText(), StringComparison.Ordinal);
        (await _desk.CheckLabAsync()).AssertSays(0, "0 errors, 0 warnings");
    }
}
