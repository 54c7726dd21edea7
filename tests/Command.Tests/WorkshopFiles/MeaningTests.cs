using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Command.WorkshopFiles;

public sealed class MeaningTests
{
    private const long Dollar = Nanos.PerDollar;
    private const string Prices = "      price_in_per_mtok: 3.00\n      price_out_per_mtok: 15.00\n";

    [Fact]
    public void A_clean_file_is_read_with_the_presets_defaults()
    {
        var workshop = Sample.Workshop(Sample.Yaml);

        Assert.Empty(Sample.Read(Sample.Yaml).Warnings);
        Assert.Equal(
            ("cafe-lab", "Café lab: from prompt to “pipeline”", "Data Days", "Room 2"),
            (workshop.Slug, workshop.Name, workshop.Event, workshop.Location)
        );
        Assert.Equal("## Grüß dich\nYour key holds **$2**.", workshop.WelcomeMessage);
        Assert.Equal(new DateTimeOffset(2027, 4, 14, 13, 15, 0, TimeSpan.Zero), workshop.KeysExpireAt);
        Assert.Equal(["example.org"], workshop.AllowedEmailDomains);
        Assert.Equal(
            (2_500_000_000, ResetPeriod.Never, 1500 * Dollar, ResetPeriod.Monthly, 300),
            (workshop.BudgetNanos, workshop.BudgetReset, workshop.CapNanos, workshop.CapReset, workshop.MaxKeys)
        );
        Assert.Equal(
            ("https://openrouter.ai/api/v1", "OPENROUTER_API_KEY", false),
            (workshop.Upstream.BaseUrl, workshop.Upstream.ApiKeyEnv, workshop.Upstream.KeyIsOptional)
        );
        Assert.Equal(
            new TokenPrices(3 * Dollar, 15 * Dollar, 3 * Dollar, 3_750_000_000, 6 * Dollar),
            Assert.Single(workshop.Models).Prices
        );
    }

    [Fact]
    public void Every_optional_field_of_a_model_is_read()
    {
        var model = Sample
            .Workshop(
                Sample.With(
                    Prices,
                    Prices
                        + """
                              price_cache_read_per_mtok: 0.3
                              price_cache_write_per_mtok: 4
                              price_cache_write_1h_per_mtok: 7
                              price_per_request: 0.005
                              price_per_image: 0.04
                              long_context: {above_tokens: 200000, price_in_per_mtok: 6, price_out_per_mtok: 22.5}
                              context_tokens: 1000000
                              default_output_tokens: 2000
                              max_output_tokens: 64000
                              image_tokens: 1600
                              input_overhead_tokens: 0

                        """
                )
            )
            .Models[0];

        Assert.Equal(
            new ModelOffer
            {
                Id = "acme/large",
                Label = "Large",
                Note = "For the agent loop",
                Prices = new(3 * Dollar, 15 * Dollar, 300_000_000, 4 * Dollar, 7 * Dollar),
                PerRequestNanos = 5_000_000,
                PerImageNanos = 40_000_000,
                LongContext = new(200_000, TokenPrices.WithDefaults(6 * Dollar, 22_500_000_000)),
                ContextTokens = 1_000_000,
                DefaultOutputTokens = 2000,
                MaxOutputTokens = 64_000,
                ImageTokens = 1600,
                InputOverheadTokens = 0,
            },
            model
        );
    }

    [Fact]
    public void Without_a_cap_all_the_budgets_together_are_the_cap()
    {
        var workshop = Sample.Workshop(
            Sample.With(
                "  guardrail:\n    cap_usd: 1500\n    reset_interval: monthly\n    max_keys: 300",
                "  max_keys: 10\n  budget_reset: weekly"
            )
        );

        Assert.Equal((25 * Dollar, ResetPeriod.Weekly, 10), (workshop.CapNanos, workshop.CapReset, workshop.MaxKeys));
    }

    [Theory]
    [InlineData("14 April 2027 14:45")]
    [InlineData("Wed, 14th Apr 2027 at 14:45")]
    [InlineData("April 14, 2027 2:45 PM")]
    [InlineData("14-apr-2027 14:45 +02:00")]
    public void A_date_may_name_its_month(string date) =>
        Sample.AssertSameAsClean(
            Sample.Read(Sample.With("2027-04-14T14:45:00+02:00", $"{date}\ntime_zone: Europe/Berlin"))
        );

    [Theory]
    [InlineData("Monday 14 April 2027 14:45", "is a Wednesday")]
    [InlineData("31 April 2027 14:45", "31 April")]
    [InlineData("14/04/2027 14:45", "14/04/2027")]
    public void A_date_that_leaves_a_doubt_is_refused(string date, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Single(
                    Sample.Read(Sample.With("2027-04-14T14:45:00+02:00", $"{date}\ntime_zone: Europe/Berlin")).Problems
                )
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_LiteLLM_file_gets_one_error_that_says_how_its_fields_map()
    {
        var reading = Sample.Read(
            "model_list:\n  - model_name: m\n    litellm_params: {model: openai/m}\ngeneral_settings: {master_key: x}\n"
        );

        Assert.Matches("is a LiteLLM configuration.*api_base is base_url", Assert.Single(reading.Problems).Message);
    }

    [Fact]
    public void A_cap_of_zero_is_zero() => Assert.Equal(0, Sample.Workshop(Sample.With("1500", "0")).CapNanos);

    [Fact]
    public void Rate_limits_replace_the_defaults_field_by_field() =>
        Assert.Equal(
            new RateLimit(600, 9000, null, 2),
            Sample.Workshop(Sample.With("  models:", "  rate_limit: {tpm: 9000, concurrent: 2}\n  models:")).RateLimit
        );

    [Fact]
    public void Mint_mode_takes_the_management_key()
    {
        var upstream = Sample.Workshop(Sample.With("  models:", "  mode: mint\n  models:")).Upstream;

        Assert.Equal((WorkshopMode.Mint, "OPENROUTER_MANAGEMENT_KEY"), (upstream.Mode, upstream.ApiKeyEnv));
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("\n  api_key_env: MY_KEY", false)]
    public void An_upstream_needs_a_key_only_when_it_names_one(string line, bool optional)
    {
        var upstream = Sample
            .Workshop(Sample.With("openrouter:", $"upstream:\n  base_url: http://localhost:11434/v1/{line}"))
            .Upstream;

        Assert.Equal(("http://localhost:11434/v1", optional), (upstream.BaseUrl, upstream.KeyIsOptional));
    }

    [Fact]
    public void An_image_model_needs_no_token_prices() =>
        Assert.Null(Sample.Workshop(Sample.With(Prices, "      price_per_image: 0.04\n")).Models[0].Prices);

    [Theory]
    [InlineData("text-embedding-3-small", true)]
    [InlineData("mistral-embed", true)]
    [InlineData("embedded-coder", false)]
    public void Only_a_model_named_for_embeddings_may_leave_out_its_output_price(string id, bool loads) =>
        Assert.Equal(
            loads,
            Sample.Read(Sample.With("acme/large", id, Sample.With("      price_out_per_mtok: 15.00\n", ""))).Workshop
                is not null
        );

    [Fact]
    public void The_default_output_never_passes_the_maximum() =>
        Assert.Equal(
            500,
            Sample
                .Workshop(Sample.With(Prices, Prices + "      max_output_tokens: 500\n"))
                .Models[0]
                .DefaultOutputTokens
        );
}
