using Minter.Tests.Command.WorkshopFiles;

namespace Minter.Tests.Command.Checking;

public sealed class LiveCheckTests : IDisposable
{
    private const string Key = "sk-lab-0123456789";

    private readonly Desk _desk = new() { Variables = { ["LAB_KEY"] = Key } };

    public void Dispose() => _desk.Dispose();

    [Fact]
    public async Task One_tiny_call_confirms_key_id_limit_usage_and_prices()
    {
        await using var provider = await ListingProvider.StartAsync();

        (await CheckAsync(provider)).AssertSays(
            0,
            "m: key and id accepted; usage reported (10 in, 16 out); output limit honoured; prices cover the provider's list",
            "0 warnings"
        );

        var call = Assert.Single(provider.Calls, call => call.Target == "/v1/chat/completions");
        Assert.Equal((16, $"Bearer {Key}"), (call.Limit, call.Headers["Authorization"]));
    }

    [Theory]
    [InlineData(200, """{"usage":{"prompt_tokens":10,"completion_tokens":180}}""", 1, "billed 180 output tokens")]
    [InlineData(
        200,
        """{"usage":{"prompt_tokens":10,"completion_tokens":16,"total_tokens":310}}""",
        1,
        "billed 300 output tokens"
    )]
    [InlineData(200, """{"usage":{"prompt_tokens":1700,"completion_tokens":16}}""", 1, "Set input_overhead_tokens")]
    [InlineData(
        200,
        """{"usage":{"prompt_tokens":10,"completion_tokens":16,"cost":0.005}}""",
        1,
        "billed $0.005 for this call"
    )]
    [InlineData(200, """{"usage":{"prompt_tokens":10,"completion_tokens":3}}""", 0, "not put to the test")]
    [InlineData(200, """{"choices":[]}""", 1, "no token counts")]
    [InlineData(200, """{"error":{"message":"Overloaded"}}""", 1, "Overloaded")]
    [InlineData(200, "<html>", 1, "not with JSON")]
    [InlineData(400, $$$"""{"error":{"message":"{{{Key}}} may not"}}""", 1, "[the key] may not")]
    [InlineData(401, """{"error":{"message":"Bad key sk-lab-01***"}}""", 1, "rejects the key in LAB_KEY")]
    [InlineData(402, "{}", 1, "out of credit")]
    public async Task What_would_break_the_event_is_named_and_the_key_is_not(
        int status,
        string reply,
        int code,
        string finding
    )
    {
        await using var provider = await ListingProvider.StartAsync(call => call.JsonAsync(reply, status));

        var outcome = await CheckAsync(provider);

        outcome.AssertSays(code, finding);
        Assert.DoesNotContain("sk-lab", outcome.Out + outcome.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        "out_per_mtok: 10",
        "out_per_mtok: 9",
        1,
        "lab.yaml:8:37: error: upstream.models[0].price_out_per_mtok: The file has $9.00 and the provider lists $10.00"
    )]
    [InlineData("out_per_mtok: 10", "out_per_mtok: 9.9", 0, "0 warnings")]
    [InlineData("out_per_mtok: 10", "out_per_mtok: 20", 0, "run out sooner")]
    [InlineData("id: m", "id: acme/large", 1, "above_tokens: 200000, price_in_per_mtok: 6, price_out_per_mtok: 22.5")]
    public async Task Prices_are_held_against_the_list(string clean, string saved, int code, string finding)
    {
        await using var provider = await ListingProvider.StartAsync();

        (await CheckAsync(provider, clean, saved)).AssertSays(code, finding);
    }

    [Fact]
    public async Task A_misspelt_id_gets_the_listed_one()
    {
        await using var provider = await ListingProvider.StartAsync(call => call.JsonAsync("{}", 404));

        (await CheckAsync(provider, "id: m", "id: acme/larg")).AssertSays(
            1,
            "no such model",
            "Did you mean acme/large?"
        );
    }

    [Theory]
    [InlineData(
        "upstream:",
        "anthropic:",
        "/v1/messages",
        "x-api-key",
        """{"usage":{"input_tokens":20,"output_tokens":16}}"""
    )]
    [InlineData(
        "id: m",
        "id: acme-embed",
        "/v1/embeddings",
        "Authorization",
        """{"usage":{"prompt_tokens":1,"total_tokens":1}}"""
    )]
    public async Task Each_model_is_called_in_its_own_way(
        string clean,
        string saved,
        string target,
        string header,
        string reply
    )
    {
        await using var provider = await ListingProvider.StartAsync(call => call.JsonAsync(reply));

        (await CheckAsync(provider, clean, saved)).AssertSays(0, "usage reported", "0 warnings");

        Assert.Equal(target, provider.Calls.Last().Target);
        Assert.EndsWith(Key, provider.Calls.Last().Headers[header], StringComparison.Ordinal);
    }

    [Fact]
    public async Task In_mint_mode_it_compares_prices_and_says_that_it_calls_no_model()
    {
        await using var provider = await ListingProvider.StartAsync();

        (await CheckAsync(provider, "upstream:", "openrouter:\n  mode: mint")).AssertSays(
            0,
            "cannot run inference",
            "prices cover"
        );

        Assert.DoesNotContain("Authorization", Assert.Single(provider.Calls).Headers.Keys);
    }

    [Fact]
    public async Task Without_the_key_or_without_the_flag_nothing_is_called()
    {
        await using var provider = await ListingProvider.StartAsync();
        _desk.Variables.Clear();

        (await CheckAsync(provider)).AssertSays(1, "LAB_KEY is not set");
        (await _desk.RunAsync("check", _desk.Folder)).AssertSays(0, "LAB_KEY (not set here)");

        Assert.Empty(provider.Calls);
    }

    [Fact]
    public async Task A_provider_that_does_not_answer_is_an_error() =>
        (
            await _desk.RunAsync(
                "check",
                _desk.Save("lab.yaml", Desk.Lab($"http://127.0.0.1:{Loopback.FreePort()}/v1")),
                "--live"
            )
        ).AssertSays(1, "did not answer");

    private Task<Ended> CheckAsync(FakeProvider provider, string clean = "lab", string saved = "lab") =>
        _desk.RunAsync(
            "check",
            _desk.Save("lab.yaml", Sample.With(clean, saved, Desk.Lab(provider.BaseUrl))),
            "--live"
        );
}
