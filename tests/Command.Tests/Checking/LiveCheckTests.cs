using Minter.Demo;
using Minter.Tests.Command.WorkshopFiles;

namespace Minter.Tests.Command.Checking;

public sealed class LiveCheckTests : IDisposable
{
    private const string Key = "sk-lab-0123456789";

    private readonly Desk _desk = new() { Variables = { ["LAB_KEY"] = Key } };

    public void Dispose() => _desk.Dispose();

    [Fact]
    public async Task Tiny_calls_through_the_gateway_confirm_key_id_limit_usage_formats_and_prices()
    {
        await using var provider = await ListingProvider.StartAsync();

        (await CheckAsync(provider)).AssertSays(
            0,
            "m: key and id accepted; usage reported (10 in, 16 out); output limit honoured; streams with a "
                + "tool; default limit of 8192 accepted; serves chat; n: 2 gives one answer; prices cover the provider's list",
            "Spent     $0.00088 on this check",
            "0 warnings"
        );

        var calls = provider.Calls.Where(call => call.Target == "/v1/chat/completions").ToList();
        Assert.Equal([16, 16, 8192, 16], calls.Select(call => call.Limit));
        Assert.All(calls, call =>
            Assert.Equal(($"Bearer {Key}", "minter"), (call.Headers["Authorization"], call.Headers["User-Agent"]))
        );
        Assert.Equal(880_000, provider.BillNanos);
    }

    [Theory]
    [InlineData("stream_options", 422, "Write `send_stream_options: false`")]
    [InlineData("tools", 400, "A streamed call with a tool, as every coding agent makes, failed")]
    [InlineData("8192", 400, "A call with no limit of its own failed")]
    public async Task What_fails_only_in_service_fails_here(string refused, int status, string finding)
    {
        await using var provider = await ListingProvider.StartAsync(call =>
            call.Body.ToJsonString().Contains(refused, StringComparison.Ordinal)
                ? call.JsonAsync($$"""{"message":"Not permitted: {{refused}}"}""", status)
                : call.CompleteChatAsync()
        );
        (await CheckAsync(provider)).AssertSays(1, finding);
    }

    [Theory]
    [InlineData(
        "x-ratelimit-limit-requests",
        "3",
        "3 requests a minute to m, which is less than one for each of 40 keys"
    )]
    [InlineData(
        "anthropic-ratelimit-requests-limit",
        "3",
        "3 requests a minute to m, which is less than one for each of 40 keys"
    )]
    [InlineData(
        "x-ratelimit-limit-tokens",
        "30000",
        "30,000 tokens a minute to m, which is only 750 for each of 40 keys"
    )]
    [InlineData("anthropic-ratelimit-input-tokens-limit", "30000", "only 750 for each of 40 keys")]
    [InlineData("x-ratelimit-limit-req-minute", "3", "3 requests a minute")]
    [InlineData("x-ratelimit-limit-requests-minute", "3", "3 requests a minute")]
    [InlineData("x-ratelimit-limit-tokens-minute", "30000", "30,000 tokens a minute")]
    [InlineData(
        "x-ratelimit-limit-tokens",
        "200000",
        "only 24 of 40 keys could call in one minute. Write `default_output_tokens: 4500`"
    )]
    [InlineData("anthropic-ratelimit-input-tokens-limit", "200000", "0 warnings")]
    [InlineData("x-ratelimit-limit-tokens", "400000", "0 warnings")]
    [InlineData("x-ratelimit-limit-requests", "5000", "0 warnings")]
    [InlineData("x-ratelimit-limit-tokens", "-1", "0 warnings")]
    public async Task The_accounts_limits_are_compared_with_the_room(string header, string limit, string finding)
    {
        await using var provider = await ListingProvider.StartAsync(call =>
        {
            call.Http.Response.Headers[header] = limit;
            return call.CompleteChatAsync();
        });
        var yaml = Sample.With(
            "  models:",
            "  max_keys: 40\n  formats: [chat, responses, messages]\n  models:",
            Desk.Lab(provider.BaseUrl)
        );

        (await _desk.RunAsync("check", _desk.Save("lab.yaml", yaml), "--live")).AssertSays(0, finding);
    }

    [Fact]
    public async Task It_names_the_formats_to_write()
    {
        await using var provider = await SimulatedProvider.StartAsync(TimeProvider.System, TimeSpan.Zero);
        (await _desk.RunAsync("check", _desk.Save("lab.yaml", Desk.Lab(provider.BaseUrl)), "--live")).AssertSays(
            0,
            "Write `formats: [chat, responses, messages]`"
        );
    }

    [Theory]
    [InlineData("openrouter:", "routed", "1", 0, "Only 1 of 2 endpoints are within the file's prices")]
    [InlineData(
        "openrouter:",
        "routed",
        "0.99",
        1,
        "OpenRouter refuses every call. Prices of 5 in and 50 out allow them all"
    )]
    [InlineData(
        "openrouter:\n  send_max_price: false",
        "routed",
        "1",
        1,
        "lists $5.00, so the bill can pass the cap. Write 5."
    )]
    [InlineData(
        "openrouter:",
        "painter",
        "1",
        1,
        "price_image_out_per_mtok: The file has $0.00 and the provider lists $200.00"
    )]
    [InlineData("huggingface:", "org/hub", "1", 1, "lists $3.00, so the bill can pass the cap")]
    [InlineData("huggingface:", "org/hub:cheap", "1", 0, "prices cover")]
    public async Task Every_endpoints_price_is_read(string block, string id, string input, int code, string finding)
    {
        await using var provider = await ListingProvider.StartAsync();
        var yaml = Sample.With(
            "id: m, price_in_per_mtok: 1",
            $"id: '{id}', price_in_per_mtok: {input}",
            Sample.With("upstream:", block, Desk.Lab(provider.BaseUrl))
        );
        (await _desk.RunAsync("check", _desk.Save("lab.yaml", yaml), "--live")).AssertSays(code, finding);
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
    [InlineData(200, """{"usage":{"prompt_tokens":10,"completion_tokens":16,"cost":0.005}}""", 1, "was billed $0.005")]
    [InlineData(200, """{"usage":{"prompt_tokens":10,"completion_tokens":3}}""", 0, "not put to the test")]
    [InlineData(200, """{"choices":[{"message":{"content":"1, 2"}}]}""", 1, "no token counts")]
    [InlineData(200, """{"error":{"message":"Out of order"}}""", 1, "Out of order")]
    [InlineData(200, "<html>", 1, "is not JSON")]
    [InlineData(400, $$$"""{"error":{"message":"{{{Key}}} may not"}}""", 1, "[the key] may not")]
    [InlineData(401, """{"error":{"message":"Bad key sk-lab-01***"}}""", 1, "rejects the key in LAB_KEY")]
    [InlineData(401, "{}", 1, "Copy a working key from the provider's console into LAB_KEY")]
    [InlineData(402, "{}", 1, "Add credit there")]
    [InlineData(404, "Not found", 1, "Check base_url")]
    [InlineData(403, "No entry", 1, "status 403. It said: No entry")]
    [InlineData(
        429,
        """{"message":"Requests per day limit exceeded"}""",
        1,
        "daily quota for m. Move to a higher plan"
    )]
    [InlineData(
        200,
        """{"usage":{"prompt_tokens":10,"completion_tokens":16,"cost":0.00517}}""",
        1,
        "Write `price_per_request: 0.005`"
    )]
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
        Assert.DoesNotMatch("sk-lab|the organizer", outcome.Out + outcome.Error);
    }

    [Theory]
    [InlineData(2, "length", "usage for n: 2 covers both answers", 32)]
    [InlineData(2, "length", "usage for n: 2 does not cover both answers, so such calls are charged their whole hold")]
    [InlineData(2, "stop", "With n: 2 the provider reported 16 output tokens, no more than for one answer")]
    [InlineData(1, "length", "n: 2 gives one answer")]
    [InlineData(0, "length", "n: 2 is refused")]
    public async Task It_asks_for_two_answers_and_says_what_it_found(
        int choices,
        string finish,
        string finding,
        int reported = 16
    )
    {
        var answers = string.Join(
            ',',
            Enumerable.Repeat($$"""{"message":{"content":"1"},"finish_reason":"{{finish}}"}""", choices)
        );
        await using var provider = await ListingProvider.StartAsync(call =>
            call.Body["n"] is null ? call.CompleteChatAsync()
            : choices == 0 ? call.JsonAsync("""{"error":{"message":"n must be 1"}}""", 400)
            : call.JsonAsync(
                $$"""{"choices":[{{answers}}],"usage":{"prompt_tokens":10,"completion_tokens":{{reported}} } }"""
            )
        );
        (await CheckAsync(provider)).AssertSays(0, finding);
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
        await using var provider = await ListingProvider.StartAsync(call =>
            call.JsonAsync("""{"error":{"message":"There is no such model."}}""", 404)
        );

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

        (await CheckAsync(provider, clean, saved)).AssertSays(0, "usage reported", "0 errors");
        Assert.Equal(target, provider.Calls.ElementAt(1).Target);
        Assert.EndsWith(Key, provider.Calls.ElementAt(1).Headers[header], StringComparison.Ordinal);
    }

    [Fact]
    public async Task In_mint_mode_it_compares_prices_even_where_no_keys_can_be_listed_and_calls_no_model()
    {
        await using var provider = await ListingProvider.StartAsync();

        (await CheckAsync(provider, "upstream:", "openrouter:\n  mode: mint")).AssertSays(
            1,
            "openrouter.api_key_env",
            "prices cover"
        );

        Assert.Equal(["/v1/models", "/v1/keys"], provider.Calls.Select(call => call.Target.Split('?')[0]));
        Assert.DoesNotContain("Authorization", provider.Calls.First().Headers.Keys);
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
    public async Task Each_provider_is_tried_with_a_whole_budget_and_a_whole_cap()
    {
        await using var first = await FakeProvider.StartAsync();
        await using var second = await FakeProvider.StartAsync();
        const string Prices =
            "price_in_per_mtok: 1, price_out_per_mtok: 2, price_cache_read_per_mtok: 1, price_per_request: 0.01";
        var file = $$"""
            slug: lab
            name: Lab
            upstream:
              base_url: {{first.BaseUrl}}
              budget_usd: 0.05
              guardrail: {cap_usd: 0.05}
              models:
                - {id: m, {{Prices}} }
                - {id: n, {{Prices}}, upstream: {base_url: "{{second.BaseUrl}}"} }
            """;

        (await _desk.RunAsync("check", _desk.Save("lab.yaml", file), "--live")).AssertSays(0, "0 errors");

        Assert.Equal(first.Calls.Count, second.Calls.Count);
    }

    [Fact]
    public async Task A_provider_that_does_not_answer_is_an_error() =>
        (
            await _desk.RunAsync(
                "check",
                _desk.Save("lab.yaml", Desk.Lab($"http://127.0.0.1:{Loopback.FreePort()}/v1")),
                "--live"
            )
        ).AssertSays(1, "could not reach the provider");

    private Task<Ended> CheckAsync(FakeProvider provider, string clean = "lab", string saved = "lab") =>
        _desk.RunAsync(
            "check",
            _desk.Save("lab.yaml", Sample.With(clean, saved, Desk.Lab(provider.BaseUrl))),
            "--live"
        );
}
