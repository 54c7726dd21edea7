using System.Text.Json.Nodes;
using Minter.Tests.Command.WorkshopFiles;

namespace Minter.Tests.Command.Checking;

public sealed class CheckTests : IDisposable
{
    private static readonly string Priced = Sample.With("15.00", "15.00\n      price_cache_read_per_mtok: 0.3");

    private readonly Desk _desk = new();

    public void Dispose() => _desk.Dispose();

    [Theory]
    [InlineData("monthly", "never", "can cost: $1,500.00. Without top-ups, the keys' budgets come to $750.00.")]
    [InlineData("monthly", "daily", "can cost: $3,000.00 ($1,500.00 a day, over 2 periods")]
    [InlineData("monthly", "8h", "can cost: $4,500.00 ($1,500.00 every 8 hours, over 3 periods")]
    [InlineData("04-13T18:00:00", "04-01T01:00:00", "can cost: $3,000.00 ($1,500.00 a month, over 2 periods")]
    [InlineData("ends_at", "# ends_at", "can cost: $1,500.00 a month, with no end date.")]
    public async Task The_most_it_can_cost_counts_every_period_in_which_keys_work(
        string clean,
        string saved,
        string cost
    ) => (await CheckAsync(Sample.With(clean, saved, Priced))).AssertSays(0, cost, "0 errors, 0 warnings");

    [Theory]
    [InlineData(
        "context_tokens: 1000000",
        "A PDF on acme/large: up to $6.30 past it. For an ordinary one the cap holds $3.75, so 400 can run at once"
    )]
    [InlineData("context_tokens: 100000", "the keys' budgets, each passed by one call, come to $939.00.")]
    [InlineData(
        "context_tokens: 200000\n      price_per_search: 0.01",
        "A web search on acme/large: up to $18.30 past it. For an ordinary one the cap holds $3.52"
    )]
    [InlineData(
        "context_tokens: 20000000\n      price_per_search: 0.01\n      max_searches: 30",
        "allow_estimates: A web search on acme/large usually holds $2,329.11. That is more than the cap"
    )]
    [InlineData(
        "context_tokens: 2000000\n      price_per_search: 0.01",
        "If all 300 keys send one together, some wait too long and get 429."
    )]
    [InlineData(
        "long_context: {above_tokens: 200000, price_in_per_mtok: 6, price_out_per_mtok: 20}",
        "Linked images on acme/large: up to $35.96 past it."
    )]
    [InlineData("price_per_minute: 0.006", "Compressed audio on acme/large: up to $116.81 past it.")]
    [InlineData("context_tokens: 1000000\n      price_per_image: 0.04", "A PDF on acme/large: up to $6.30 past it.")]
    [InlineData("", "Linked images on acme/large: up to $16.73 past it.")]
    public async Task With_estimates_it_prints_how_far_one_call_can_take_a_key(string fields, string words)
    {
        var strict = Sample.With("note:", $"{fields}\n      note:", Priced);

        (await CheckAsync(Sample.With("key_label_prefix: lab", "allow_estimates: true", strict))).AssertSays(
            0,
            "but not past the cap",
            words
        );
        Assert.DoesNotContain("past its budget", (await CheckAsync(strict)).Out, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Errors_exit_with_1_and_warnings_alone_with_0()
    {
        (await CheckAsync(Sample.With("label:", "lable:", Sample.With("true", "perhaps")))).AssertSays(
            1,
            "lab.yaml:9:12: error",
            "lab.yaml:20:7: error",
            "2 errors"
        );
        (await CheckAsync(Sample.With("2027", "2026"))).AssertSays(
            0,
            "lab.yaml:6:1: warning: ends_at: This is in the past"
        );
    }

    [Fact]
    public async Task Two_files_with_one_slug_are_an_error()
    {
        _desk.Save("a.yaml", Sample.Yaml);
        _desk.Save("B.YML", Sample.Yaml);

        (await _desk.RunAsync("check", _desk.Folder)).AssertSays(
            1,
            "a.yaml:1:1: error: slug",
            "B.YML has the slug cafe-lab too"
        );
    }

    [Fact]
    public async Task A_path_with_nothing_to_check_is_an_error()
    {
        (await _desk.RunAsync("check", _desk.PathOf("absent.yaml"))).AssertSays(1, "no such file");
        (await _desk.RunAsync("check", _desk.Folder)).AssertFailsInOneLine("has no .yaml or .yml file");
    }

    [Theory]
    [InlineData("https://api.x.ai/v1", "", "m", "not to count reasoning")]
    [InlineData("https://example.org/v1", "", "x-ai/grok-4", "not to count reasoning")]
    [InlineData("https://api.deepseek.com/v1", "max_completion_tokens", "m", "DeepSeek ignores")]
    [InlineData("http://localhost:11434/v1", "max_completion_tokens", "m", "Ollama ignores")]
    [InlineData("https://api.mistral.ai/v1", "max_completion_tokens", "m", "Mistral refuses")]
    [InlineData("https://api.openai.com/v1", "", "m", "refuse max_tokens")]
    [InlineData("https://api.perplexity.ai/v1", "", "m", "searches the web unasked")]
    [InlineData("https://example.org/v1", "", "perplexity/sonar-pro", "searches the web unasked")]
    [InlineData("https://example.org/v1", "", "groq/compound", "searches the web unasked")]
    [InlineData("https://example.org/v1", "", "acme/large:online", "searches the web unasked")]
    [InlineData("https://example.org/v1", "", "openrouter/auto", "choose the model or the rate")]
    [InlineData(
        "https://lab.services.ai.azure.com/openai/v1",
        "",
        "m",
        "Azure bills calls that its content filter refuses"
    )]
    [InlineData("https://lab.cognitiveservices.azure.com/openai/v1", "", "m", "reasoning models refuse max_tokens")]
    [InlineData("https://router.huggingface.co/v1", "", "org/hub", "Hugging Face chooses who serves org/hub")]
    [InlineData("https://router.huggingface.co/v1", "", "org/hub:groq", "0 warnings")]
    [InlineData("https://example.org/v1", "", "google/gemini-3-pro-image", "Set price_image_out_per_mtok")]
    [InlineData("https://notx.ai/v1", "", "acme/compounder", "0 warnings")]
    public async Task Providers_known_to_bill_past_the_bounds_are_named(
        string url,
        string limitField,
        string id,
        string caution
    ) =>
        (
            await CheckAsync(
                Sample.With(
                    "acme/large",
                    id,
                    Sample.With(
                        "openrouter:",
                        $"upstream:\n  base_url: {url}\n  output_limit_field: {limitField}",
                        Priced
                    )
                )
            )
        ).AssertSays(0, caution);

    [Theory]
    [InlineData(
        "price_in_per_mtok: 1,",
        "price_in_per_mtok: 1e-06,",
        "price_in_per_mtok of m is 0.000001, which looks like the price of one token"
    )]
    [InlineData(", price_cache_read_per_mtok: 1", "", "m has no price_cache_read_per_mtok")]
    public async Task A_price_that_cannot_be_meant_is_named_by_check_and_in_the_log(
        string clean,
        string saved,
        string caution
    )
    {
        var yaml = Sample.With(clean, saved, Desk.Lab("http://127.0.0.1:1/v1"));
        (await CheckAsync(yaml)).AssertSays(0, caution);

        await using var deployment = await Deployment.StartAsync(
            new(Store.Embedded, yaml) { IsMigrated = true, Variables = { ["LAB_KEY"] = TestWorkshop.UpstreamKey } }
        );
        await Eventually.TrueAsync(() =>
            (deployment.Nodes[0].Program.Out + deployment.Nodes[0].Program.Error).Contains(
                caution,
                StringComparison.Ordinal
            )
        );
    }

    [Theory]
    [InlineData(
        "gateway",
        "can end up to $1.00 past its budget; the cap holds",
        "budgets and overdrafts come to $1,050.00"
    )]
    [InlineData("mint", "overdraft_usd and aliases have no effect", "budgets come to $750.00")]
    public async Task What_an_overdraft_allows_is_said(string mode, string meaning, string cost) =>
        (
            await CheckAsync(Sample.With("key_label_prefix: lab", $"overdraft_usd: 1\n  mode: {mode}", Priced))
        ).AssertSays(0, meaning, cost);

    [Fact]
    public async Task What_a_mint_mode_provider_cannot_do_is_said() =>
        (await CheckAsync(Sample.With("openrouter:", "imagerouter:\n  mode: mint"))).AssertSays(
            0,
            "lab.yaml:15:3: warning: imagerouter.mode: Minter cannot revoke"
        );

    [Fact]
    public async Task Json_is_the_workshop_as_understood_and_reads_back_the_same()
    {
        var outcome = await CheckAsync(Sample.With("2.5", "$2,50", Sample.With("Room 2", "Room 🦆")), "--json");

        var json = JsonNode.Parse(outcome.Out)!;
        Assert.Equal(
            (2.5m, "2027-04-14T09:45:00Z"),
            ((decimal)json["openrouter"]!["budget_usd"]!, (string?)json["starts_at"])
        );
        Assert.Equal(3.75m, (decimal)json["openrouter"]!["models"]![0]!["price_cache_write_per_mtok"]!);
        Assert.Equal(outcome.Out, (await CheckAsync(outcome.Out, "--json")).Out);
    }

    [Fact]
    public async Task Json_for_a_broken_file_lists_its_problems()
    {
        var outcome = await CheckAsync(Sample.With("1500", "1,500"), "--json");

        var problem = JsonNode.Parse(outcome.Out)!["problems"]![0]!;
        Assert.Equal(
            (1, 25, 14, "openrouter.guardrail.cap_usd"),
            (outcome.ExitCode, (int)problem["line"]!, (int)problem["column"]!, (string?)problem["field"])
        );
    }

    [Fact]
    public async Task The_machines_zone_and_locale_do_not_matter()
    {
        var expected = await CheckAsync(Sample.Yaml, "--json");
        _desk.Save("lab.yaml", "time_zone: Europe/Berlin\n" + Sample.With("+02:00", ""));
        (_desk.Variables["TZ"], _desk.Variables["LC_ALL"]) = ("Asia/Tokyo", "de_DE.ISO-8859-1");
        using var minter = ChildProcess.Minter(_desk, "check", "lab.yaml", "--json");

        Assert.Equal(expected.Out.Trim(), (await minter.EndAsync()).Out.Trim());
    }

    private Task<Ended> CheckAsync(string yaml, params string[] flags) =>
        _desk.RunAsync(["check", _desk.Save("lab.yaml", yaml), .. flags]);
}
