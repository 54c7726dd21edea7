using Minter.Ledger.Money;
using Minter.Ledger.Workshops;
using Minter.Tests.Command.WorkshopFiles;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Command.Checking;

/// <summary>What <c>check --live</c> holds prices against, and that it agrees with <c>init</c>.</summary>
public sealed class TruePriceTests : IDisposable
{
    private const string Usual = "price_in_per_mtok: 1, price_out_per_mtok: 10, price_cache_read_per_mtok: 0.1";

    private readonly Desk _desk = SmallCatalog.Desk();

    public TruePriceTests() => _desk.Variables["LAB_KEY"] = "sk-lab";

    private ModelOffer Written => Assert.Single(Sample.Workshop(_desk.LabText()).Models);

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("openai", $"id: m, {Usual}", 0, "prices cover the catalog's (m at openai)")]
    [InlineData("openai", "id: listener, price_per_minute: 0.001", 1, "so the bill can pass the cap. Write 0.006.")]
    [InlineData("openai", "id: speaker, price_per_mchar: 15", 1, "so the bill can pass the cap. Write 22.")]
    [InlineData("openai", "id: m, price_in_per_mtok: 5, price_out_per_mtok: 50", 0, "prices cover the catalog's")]
    [InlineData(
        "openai",
        "id: m, price_in_per_mtok: 1, price_out_per_mtok: 9",
        1,
        "catalog has $10.00 (m at openai), so the bill can pass"
    )]
    [InlineData(
        "openai",
        $"id: m, {Usual}, price_cache_write_per_mtok: 1",
        1,
        "price_cache_write_per_mtok: The file has $1.00"
    )]
    [InlineData(
        "openai",
        "id: uncached, price_in_per_mtok: 2, price_out_per_mtok: 4, price_cache_read_per_mtok: 1",
        0,
        "prices cover"
    )]
    [InlineData(
        "openai",
        $"id: stepped, {Usual}",
        1,
        "{above_tokens: 32000, price_in_per_mtok: 3, price_out_per_mtok: 15,"
    )]
    [InlineData(
        "openai",
        $"id: stepped, {Usual}, long_context: {{above_tokens: 32000, {Usual}}}",
        1,
        "long_context.price_in_per_mtok"
    )]
    [InlineData(
        "openai",
        $"id: fee, {Usual}",
        1,
        "price_per_request: The file has $0.00 and the price catalog has $0.012"
    )]
    [InlineData("openai", $"id: empty, {Usual}", 0, "prices not compared")]
    [InlineData("deepseek", $"id: m, {Usual}", 1, "the price catalog has $20.00 at peak hours")]
    [InlineData("vllm", $"id: stepped, {Usual}", 0, "prices not compared")]
    public async Task A_price_below_the_catalogs_is_faulted(string block, string model, int code, string finding)
    {
        await using var provider = await StartAsync();
        Save(block, provider, model);

        (await _desk.CheckLabAsync("--live")).AssertSays(code, finding);
    }

    [Theory]
    [InlineData("", "LAB_KEY is not set")]
    [InlineData("sk-wrong", "LAB_KEY")]
    public async Task So_it_is_where_no_call_gets_through(string key, string cause)
    {
        await using var provider = await FakeProvider.StartAsync();
        provider.Answer = call => call.JsonAsync("{}", 401);
        _desk.Variables["LAB_KEY"] = key;
        Save("openai", provider, $"id: uncached, {Usual}", $"id: stepped, {Usual}");

        (await _desk.CheckLabAsync("--live")).AssertSays(
            1,
            cause,
            "models[0].price_in_per_mtok",
            "models[1].long_context",
            "3 errors"
        );
    }

    [Theory]
    [InlineData("azure", "m", "uncached", 1, "has $2.20 (uncached at azure)")]
    [InlineData("openai", "newest", "uncached", 1, "has $2.00 (uncached at openai)")]
    [InlineData(
        "openai",
        "family-lite",
        "family-lite",
        0,
        "has $3.00 (family at openai, which matches only a part of the id)"
    )]
    public async Task An_id_that_says_too_little_is_priced_as_the_model_that_answers(
        string block,
        string id,
        string answering,
        int code,
        string finding
    )
    {
        await using var provider = await FakeProvider.StartAsync();
        provider.Answer = call =>
            call.JsonAsync($$$"""{"model":"{{{answering}}}","usage":{"prompt_tokens":10,"completion_tokens":16}}""");
        Save(block, provider, $"id: {id}, {Usual}");

        (await _desk.CheckLabAsync("--live")).AssertSays(code, finding);
    }

    [Fact]
    public async Task Without_the_catalog_it_says_so_once_and_goes_on()
    {
        await using var provider = await StartAsync();
        _desk.Variables[Desk.CatalogVariable] = $"{provider.BaseUrl}/catalog";
        Save("deepseek", provider, $"id: m, {Usual}", $"id: n, {Usual}");

        var ended = await _desk.CheckLabAsync("--live");

        ended.AssertSays(0, "n: key and id accepted", "DeepSeek charges double at its peak hours");
        Assert.Contains(
            "the server answered 404. Prices were not",
            Assert.Single(ended.Error.TrimEnd().Split('\n')),
            StringComparison.Ordinal
        );
        Assert.Single(provider.Calls, call => call.Target == "/v1/catalog");
    }

    [Theory]
    [InlineData("m", 1, 1, "No endpoint is as cheap")]
    [InlineData("m:floor", 1, 0, "Only 1 of 2 endpoints")]
    [InlineData("m:nitro", 3, 1, "No endpoint is as cheap")]
    public async Task Only_endpoints_that_a_call_can_reach_count(
        string id,
        int input,
        int codeAtFlexPrice,
        string finding
    )
    {
        await using var provider = await StartAsync(
            """{"data":[{"id":"m","pricing":{"prompt":"0.000001","completion":"0.00001"}}]}""",
            """
            {"data":{"endpoints":[
              {"tag":"acme/flex","pricing":{"prompt":"0.0000005","completion":"0.000005"}},
              {"tag":"acme/fp8","pricing":{"prompt":"0.000001","completion":"0.00001"}},
              {"tag":"acme/priority","pricing":{"prompt":"0.000002","completion":"0.00002"}},
              {"tag":"other/fast","pricing":{"prompt":"0.000003","completion":"0.00002"}}]}}
            """
        );

        await _desk.InitAsync(
            $"--provider openrouter --base-url {provider.BaseUrl} --api-key-env LAB_KEY --model {id}"
        );
        Assert.Equal(Usd(input), Written.Prices!.Input);
        (await _desk.CheckLabAsync("--live")).AssertSays(0, "prices cover the provider's list");

        // Below the standard endpoint's price, a call is served only if it can reach the flex one.
        Save("openrouter", provider, $"id: '{id}', price_in_per_mtok: 0.5, price_out_per_mtok: 5");
        (await _desk.CheckLabAsync("--live")).AssertSays(codeAtFlexPrice, finding);
    }

    [Fact]
    public async Task Vercels_tiers_are_written_and_asked_for()
    {
        await using var provider = await StartAsync(
            """
            {"data":[{"id":"m","pricing":{"input":"0.000001","output":"0.00001","input_cache_read":"0.0000001",
              "input_cache_write":"0.000002",
              "input_tiers":[{"cost":"0.000001","max":32001},{"cost":"0.000002","min":32001,"max":128001},{"cost":"0.000003","min":128001}],
              "output_tiers":[{"cost":"0.00001","min":0,"max":128001},{"cost":"0.000015","min":128001}],
              "input_cache_read_tiers":[{"cost":"0.0000003","min":128001}],
              "input_cache_write_tiers":[{"cost":"0.000005","min":128001}]}}]}
            """
        );

        await _desk.InitAsync($"--base-url {provider.BaseUrl} --model m");
        Assert.Equal(TokenPrices.WithDefaults(Usd(1), Usd(10), Usd(0.1m), Usd(2)), Written.Prices);
        Assert.Equal(new(32_000, TokenPrices.WithDefaults(Usd(3), Usd(15), Usd(0.3m), Usd(5))), Written.LongContext);
        (await _desk.CheckLabAsync("--live")).AssertSays(0, "prices cover the provider's list");

        Save("upstream", provider, $"id: m, {Usual}");
        (await _desk.CheckLabAsync("--live")).AssertSays(
            1,
            "{above_tokens: 32000, price_in_per_mtok: 3, price_out_per_mtok: 15,"
        );
    }

    private static async Task<FakeProvider> StartAsync(string models = "[]", string endpoints = "{}")
    {
        var provider = await FakeProvider.StartAsync();
        provider.Answer = call =>
            call.Target.Split('?')[0] switch
            {
                "/v1/models" => call.JsonAsync(models),
                "/v1/models/m/endpoints" => call.JsonAsync(endpoints),
                "/v1/chat/completions" => call.CompleteChatAsync(),
                _ => call.JsonAsync("{}", 404),
            };
        return provider;
    }

    private void Save(string block, FakeProvider provider, params string[] models) =>
        _desk.Save(
            "lab.yaml",
            $$"""
            slug: lab
            name: Lab
            {{block}}:
              base_url: {{provider.BaseUrl}}
              api_key_env: LAB_KEY
              budget_usd: 2
              max_keys: 5
              models: [{{string.Join(", ", models.Select(model => $"{{{model}}}"))}}]
            """
        );
}
