using System.Text.RegularExpressions;
using Minter.Ledger.Money;
using Minter.Ledger.Workshops;
using Minter.Tests.Command.Checking;
using Minter.Tests.Command.WorkshopFiles;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Command.Init;

public sealed partial class InitTests : IDisposable
{
    private const string Local = "http://127.0.0.1:9/v1";

    private readonly Desk _desk = new();

    public void Dispose() => _desk.Dispose();

    [Fact]
    public async Task Flags_give_a_file_that_passes_check_and_the_schema_beside_it()
    {
        var outcome = await _desk.RunAsync(
            "init",
            _desk.Folder,
            "--name",
            "Café lab: \"agents\" #2",
            "--base-url",
            Local,
            "--model",
            "llama3:8b=$0.1/0.4",
            "--model",
            "b=0/0",
            "--budget",
            "1.5",
            "--max-keys",
            "10",
            "--ends-at",
            "2027-04-14 17:00",
            "--time-zone",
            "Asia/Tokyo",
            "--email-domain",
            "@Example.org"
        );

        outcome.AssertSays(0, "minter check");
        var workshop = Written("cafe-lab-agents-2");
        Assert.Equal(
            ("Café lab: \"agents\" #2", Usd(1.5m), Usd(18), 10),
            (workshop.Name, workshop.BudgetNanos, workshop.CapNanos, workshop.MaxKeys)
        );
        Assert.Equal(new DateTimeOffset(2027, 4, 14, 8, 0, 0, TimeSpan.Zero), workshop.EndsAt);
        Assert.Equal([Typed(Model("llama3:8b", 0.1m, 0.4m)), Typed(Model("b", 0, 0))], workshop.Models);
        Assert.Equal(["example.org"], workshop.AllowedEmailDomains);
        Assert.Contains(
            "Minter workshop file",
            await File.ReadAllTextAsync(_desk.PathOf("workshop.schema.json")),
            StringComparison.Ordinal
        );
        (await _desk.RunAsync("check", _desk.Folder)).AssertSays(
            0,
            "llama3:8b has no price_cache_read_per_mtok",
            "0 errors, 1 warning"
        );
    }

    [Fact]
    public async Task With_no_flags_it_writes_an_example_whose_commented_fields_can_all_be_switched_on()
    {
        (await _desk.RunAsync("init", _desk.Folder, "--provider", "openrouter", "--base-url", Local)).AssertSays(
            0,
            "example model",
            "OPENROUTER_API_KEY"
        );

        var text = CommentedField().Replace(await File.ReadAllTextAsync(_desk.PathOf("my-workshop.yaml")), "");
        Assert.Equal("Room 2", Sample.Workshop(text).Location);
    }

    [Fact]
    public async Task Prices_and_limits_come_from_the_providers_list_at_their_dearest()
    {
        await using var provider = await ListingProvider.StartAsync();

        (
            await _desk.RunAsync(
                "init",
                _desk.Folder,
                "--provider",
                "openrouter",
                "--base-url",
                provider.BaseUrl,
                "--model",
                "acme/large",
                "--model",
                "venetian",
                "--model",
                "routed",
                "--model",
                "painter",
                "--model",
                "org/hub"
            )
        ).AssertSays(0);

        Assert.Equal(
            [
                new()
                {
                    Id = "acme/large",
                    Label = "Acme: \"Large\" #1",
                    Prices = TokenPrices.WithDefaults(Usd(3), Usd(16), Usd(0.3m)),
                    LongContext = new(200_000, TokenPrices.WithDefaults(Usd(6), Usd(22.5m), Usd(0.3m))),
                    PerRequestNanos = Usd(0.001m),
                    ContextTokens = 1_000_000,
                    MaxOutputTokens = 64_000,
                },
                Model("venetian", 0.5m, 2) with
                {
                    ContextTokens = 32_000,
                    MaxOutputTokens = 16_000,
                },
                Model("routed", 5, 50) with
                {
                    Label = "Routed",
                    ContextTokens = 9000,
                    MaxOutputTokens = 4000,
                    DefaultOutputTokens = 4000,
                },
                Model("painter", 1, 10) with
                {
                    ImageOutputPrice = Usd(200),
                },
                Model("org/hub", 3, 12) with
                {
                    ContextTokens = 9000,
                },
            ],
            Written("my-workshop").Models
        );
    }

    [Theory]
    [InlineData("""[{"id":"m","pricing":{"input":1,"output":10,"hourly":0}}]""")]
    [InlineData("""{"data":[{"id":"m","pricing":{"input":"0.000001","output":"0.00001"}}]}""")]
    [InlineData("""{"data":[{"id":"m","pricing":{"prompt":1,"completion":10}}]}""")]
    [InlineData("""{"data":[{"id":"m","metadata":{"pricing":{"input_tokens":1,"output_tokens":10}}}]}""")]
    [InlineData("""{"data":[{"id":"m","input_token_price":1e-6,"output_token_price":1e-5}]}""")]
    public async Task Any_provider_that_lists_prices_is_asked_with_its_key(string list)
    {
        await using var provider = await FakeProvider.StartAsync();
        provider.Answer = call =>
            call.Headers.GetValueOrDefault("Authorization") == "Bearer sk-lab"
                ? call.JsonAsync(list)
                : call.JsonAsync("{}", 401);
        _desk.Variables["LAB_KEY"] = "sk-lab";
        string[] init = ["init", _desk.Folder, "--base-url", provider.BaseUrl, "--api-key-env", "LAB_KEY"];

        (await _desk.RunAsync(init)).AssertSays(1, "m  $1.00 in, $10.00 out", "Name at least one model");
        (await _desk.RunAsync([.. init, "--model", "m"])).AssertSays(0);

        Assert.Equal([Typed(Model("m", 1, 10))], Written("my-workshop").Models);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.005)]
    public async Task A_listed_price_whose_unit_is_in_doubt_is_not_taken(double price)
    {
        await using var provider = await FakeProvider.StartAsync();
        provider.Answer = call =>
            call.JsonAsync($$$"""[{"id":"m","pricing":{"input":{{{price}}},"output":{{{price}}}}}]""");

        (
            await _desk.RunAsync("init", _desk.Folder, "--base-url", provider.BaseUrl, "--model", "m")
        ).AssertFailsInOneLine("m=");
    }

    [Theory]
    [InlineData("--model acme/larg", "Did you mean acme/large?")]
    [InlineData("--model openrouter/auto", "no fixed price")]
    [InlineData("--model m --model m", "listed twice")]
    [InlineData("--model m=1/x", "--model: \"x\" is not a number")]
    [InlineData("--model m --budget 1,500", "--budget: \"1,500\" is ambiguous")]
    [InlineData("--model m --ends-at 2027-04-14T17:00", "--time-zone: This is needed")]
    public async Task A_bad_flag_gets_one_line_and_no_file(string flags, string cause)
    {
        await using var provider = await ListingProvider.StartAsync();

        (
            await _desk.RunAsync([
                "init",
                _desk.Folder,
                "--provider",
                "openrouter",
                "--base-url",
                provider.BaseUrl,
                .. flags.Split(' '),
            ])
        ).AssertFailsInOneLine(cause);

        Assert.Empty(Directory.GetFiles(_desk.Folder));
    }

    [Fact]
    public async Task A_file_is_replaced_only_with_force()
    {
        string[] init = ["init", _desk.Save("lab.yml", "mine"), "--base-url", Local, "--model", "m=1/2"];

        (await _desk.RunAsync(init)).AssertFailsInOneLine("--force");
        Assert.Equal("mine", await File.ReadAllTextAsync(init[1]));
        (await _desk.RunAsync([.. init, "--force"])).AssertSays(0, "Wrote");
    }

    [Fact]
    public async Task At_a_terminal_it_asks_and_asks_again_after_a_slip()
    {
        string[] answers =
        [
            "Null",
            "",
            "upsteram",
            "upstream",
            Local,
            "MY_KEY",
            "$3",
            "",
            "",
            "2027-04-14 9:00",
            "Europe/Berlin",
            "2027-04-14 8:00",
            "2027-04-14 12:00",
            "",
            "m",
            "1",
            "10",
            "",
            "0.5",
        ];

        (await _desk.TypeAsync(answers, "init", _desk.Folder)).AssertSays(
            0,
            "Did you mean upstream?",
            "[180]",
            "after the start",
            "needs an answer"
        );

        var workshop = Written("null");
        Assert.Equal(
            ("Null", "MY_KEY", Usd(180), Typed(M)),
            (workshop.Name, workshop.Upstream.ApiKeyEnv, workshop.CapNanos, Assert.Single(workshop.Models))
        );
        Assert.Equal(new DateTimeOffset(2027, 4, 14, 10, 0, 0, TimeSpan.Zero), workshop.EndsAt);
        (await _desk.RunAsync("check", _desk.Folder)).AssertSays(
            0,
            "can end up to $0.50 past its budget; the cap holds"
        );
    }

    [Fact]
    public async Task Input_that_ends_early_writes_nothing() =>
        (await _desk.TypeAsync(["Lab"], "init", _desk.Folder)).AssertSays(1, "no file was written");

    /// <summary>As read from a file that has only the two prices that were typed.</summary>
    private static ModelOffer Typed(ModelOffer model) => model with { CacheReadIsAssumed = true };

    [GeneratedRegex(@"(?<=^ *)# (?=[a-z_]+: )", RegexOptions.Multiline)]
    private static partial Regex CommentedField();

    private Workshop Written(string slug)
    {
        var text = File.ReadAllText(_desk.PathOf($"{slug}.yaml"));
        Assert.True(SchemaTests.Accepts(text));
        return Sample.Workshop(text);
    }
}
