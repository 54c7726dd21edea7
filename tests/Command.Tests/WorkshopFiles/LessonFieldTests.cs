using System.Text.Json.Nodes;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Command.WorkshopFiles;

/// <summary>The fields for images, PDFs, search, audio and the organizer's snippet.</summary>
public sealed class LessonFieldTests
{
    private const string Prices = "price_in_per_mtok: 1, price_out_per_mtok: 2, price_cache_read_per_mtok: 1";

    [Theory]
    [InlineData("", $"{Prices}, price_per_search: 0.01", "models[0].price_per_search: m has no context_tokens")]
    [InlineData("", $"{Prices}, price_per_search: 10, context_tokens: 9000", "a thousand searches. One costs $0.01")]
    [InlineData("", $"{Prices}, price_per_search: 0.01, context_tokens: 9000", null)]
    [InlineData("allow_estimates: true", Prices, "allow_estimates: No chat model has context_tokens")]
    [InlineData("allow_estimates: true", $"{Prices}, context_tokens: 9000", null)]
    [InlineData("allow_estimates: true", "price_per_minute: 0.006", null)]
    [InlineData("", "price_per_minute: 60", "too dear for one request: the smallest needs $10.00")]
    [InlineData("", "price_per_mchar: 0.015", "price of one character or a thousand")]
    [InlineData("", "price_per_mchar: 15", null)]
    public void Fields_that_would_not_do_what_was_meant_get_one_warning(
        string setting,
        string model,
        string? warning
    ) => AssertWarns(File(model, setting), warning);

    [Fact]
    public void In_mint_mode_estimates_do_nothing() =>
        Assert.Single(WarningsOf(File(Prices, "mode: mint\n  allow_estimates: true")), line =>
            line.StartsWith("openrouter.allow_estimates: In mint mode", StringComparison.Ordinal)
        );

    [Theory]
    [InlineData("{{base_url}} {{ MODEL }} {{api_key}} {{question}} sk-your-own-key-goes-here-please", null)]
    [InlineData("{{key}} {{key}}", "Did you mean {{api_key}}?")]
    [InlineData("{{base-url}}", "Did you mean {{base_url}}?")]
    [InlineData("key = sk-or-v1-0123456789abcdef0123456789", "seems to have a real key")]
    public void A_snippet_is_checked_for_misspelt_placeholders_and_keys(string code, string? warning) =>
        AssertWarns($"snippet: |\n  {code}\n{File(Prices)}", warning);

    [Fact]
    public void A_snippet_keeps_its_indents_and_has_a_limit()
    {
        Assert.Equal(
            "if a:\n\tb  # c",
            Sample.Workshop($"snippet: |\r\n  if a:\r\n  \tb  # c\r\n{File(Prices)}").Snippet
        );
        Assert.Contains(
            "Shorten it to 10000",
            Assert
                .Single(Sample.Read($"snippet: {new string('x', OwnSnippet.MaxLength + 1)}\n{File(Prices)}").Problems)
                .Message
        );
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0L)]
    [InlineData(50_000L)]
    public async Task Image_tokens_are_stated_after_a_round_trip_only_if_they_were_before(long? tokens)
    {
        using var desk = new Desk();
        desk.Save("lab.yaml", File($"{Prices}, image_tokens: {tokens}"));

        var json = (await desk.CheckLabAsync("--json")).Out;

        Assert.Equal(tokens, (long?)JsonNode.Parse(json)!["openrouter"]!["models"]![0]!["image_tokens"]);
        Assert.Equal(tokens, Sample.Workshop(json).Models[0].StatedImageTokens);
    }

    [Fact]
    public async Task The_summary_names_the_fee_and_the_number_of_searches()
    {
        using var desk = new Desk();
        desk.Save("lab.yaml", File($"{Prices}, price_per_search: 0.01, max_searches: 5"));

        (await desk.CheckLabAsync()).AssertSays(0, "per million tokens; $0.01 a web search, up to 5 in a request");
    }

    private static string File(string model, string setting = "") =>
        $$"""
            slug: lab
            name: Lab
            openrouter:
              {{setting}}
              budget_usd: 2
              max_keys: 10
              models:
                - {id: m, {{model}} }
            """;

    private static IReadOnlyList<string> WarningsOf(string yaml) =>
        Cautions.All(Sample.Workshop(yaml), DateTimeOffset.UnixEpoch);

    private static void AssertWarns(string yaml, string? warning)
    {
        var warnings = WarningsOf(yaml);
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, line => Assert.Contains(warning!, line));
    }
}
