using System.Text.Json;
using Minter.Gateway.Calls;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Gateway.Providers;

/// <summary>
/// The errors have the shapes that providers' users have quoted. All come from an address that says nothing of who answers.
/// </summary>
public sealed class ErrorKindTests
{
    private const string GeminiQuota =
        """[{"error":{"code":429,"message":"You exceeded your current quota, please check your plan and billing details.","status":"RESOURCE_EXHAUSTED","details":[{"violations":[{"quotaId":"GenerateContentInputTokensPerModelPerMinute"},{"quotaId":"GenerateRequestsPer""";

    private const string GroqLimit =
        """{"error":{"type":"tokens","code":"rate_limit_exceeded","message":"Rate limit reached for model `m` on tokens per """;

    [Theory]
    [InlineData(429, GeminiQuota + """MinutePerProject"}]},{"retryDelay":"0.01s"}]}}]""")]
    [InlineData(
        503,
        """[{"error":{"code":503,"message":"This model is currently experiencing high demand.","status":"UNAVAILABLE"}}]"""
    )]
    [InlineData(
        429,
        """{"error":{"code":"insufficient_quota","message":"Allocated quota exceeded, please increase your quota limit."}}"""
    )]
    [InlineData(
        429,
        """{"error":{"code":"insufficient_quota","message":"You exceeded your current quota. See: https://x.example/error-code#token-limit"}}"""
    )]
    [InlineData(429, GroqLimit + """minute (TPM): Limit 80000, Used 79000, Requested 8265."}}""")]
    [InlineData(429, GroqLimit + """day (TPD): Limit 80000, Used 79999, Requested 2."}}""", "retry-after: 0")]
    [InlineData(
        429,
        """{"message":"Tokens per minute limit exceeded","code":"token_quota_exceeded"}""",
        "x-ratelimit-remaining-requests-day: 9"
    )]
    [InlineData(429, """{"message":"Rate limit exceeded"}""", "x-ratelimit-limit-req-minute: 60")]
    [InlineData(429, """{"error":{"code":"429","message":"Rate limit is exceeded."}}""", "x-ratelimit-limit-tokens: 0")]
    [InlineData(500, """{"error":{"message":"The server is overloaded, try later"}}""")]
    [InlineData(200, """{"error":{"code":502,"message":"Upstream error from X: model is overloaded"}}""")]
    [InlineData(429, """{"error":{"message":"Slow down","\ud800 half a letter":1},"\ud800 half a letter":1}""")]
    [InlineData(529, """{"type":"error","error":{"type":"overloaded_error","message":"Overloaded"}}""")]
    [InlineData(503, """{"error":{"code":503,"message":"Loading model","type":"unavailable_error"}}""")]
    [InlineData(402, """{"error":{"code":402,"message":"Too much in flight"}}""", "retry-after: 0")]
    public async Task A_busy_provider_is_waited_out(int status, string body, string? header = null)
    {
        await using var attendee = await StartAsync(status, body, header);

        await attendee.Client.ChatAsync().OkAsync();

        Assert.Equal([8192, 8192], attendee.Provider.Calls.Select(call => call.Limit));
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    [Theory]
    [InlineData(
        "daily quota for m.",
        GeminiQuota + """DayPerProject"}]},{"retryDelay":"47s"}]}}]""",
        "retry-after: 47"
    )]
    [InlineData(
        "daily quota",
        GroqLimit + """day (TPD): Limit 80000, Used 79000, Requested 8265."}}""",
        "retry-after: 95"
    )]
    [InlineData("daily quota", """{"message":"Tokens per day limit exceeded - too many tokens processed."}""")]
    [InlineData("daily quota", """{"message":"Too many requests"}""", "x-ratelimit-remaining-requests-day: 0")]
    [InlineData("daily quota", """{"error":{"code":429,"message":"Rate limit exceeded: free-models-per-day."}}""")]
    [InlineData("allows no calls to m.", """{"message":"Rate limit exceeded"}""", "x-ratelimit-limit-req-minute: 0")]
    public async Task A_spent_quota_is_final_at_once(string words, string body, string? header = null)
    {
        await using var attendee = await StartAsync(429, body, header);

        using var response = await attendee.Client.ChatAsync();

        Assert.Equal(("false", null), (response.Header("x-should-retry"), response.Header("retry-after")));
        (await Task.FromResult(response).RefusedAsync(429, "upstream_quota")).Says(words);
        Assert.Single(attendee.Provider.Calls);
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    [Theory]
    [InlineData(
        429,
        """[{"error":{"code":429,"message":"Your project has exceeded its monthly spending cap.","status":"RESOURCE_EXHAUSTED"}}]"""
    )]
    [InlineData(
        429,
        """[{"error":{"code":429,"message":"Your prepayment credits are depleted.","status":"RESOURCE_EXHAUSTED"}}]"""
    )]
    [InlineData(400, """{"error":{"message":"Blocked","type":"invalid_request_error","code":"blocked_api_access"}}""")]
    [InlineData(
        400,
        """{"error":{"code":"Arrearage","message":"Access denied, please make sure your account is in good standing."}}"""
    )]
    [InlineData(
        400,
        """{"type":"error","error":{"type":"invalid_request_error","message":"Your credit balance is too low to access the API."}}"""
    )]
    [InlineData(
        400,
        """{"type":"error","error":{"message":"You have reached your specified workspace API usage limits."}}"""
    )]
    [InlineData(
        429,
        """{"error":{"type":"rate_limit_error","message":"No","details":{"error_code":"enforced_spend_limit_reached"}}}"""
    )]
    [InlineData(429, """{"error":{"message":"You exceeded your current quota.","code":"insufficient_quota"}}""")]
    [InlineData(403, """{"error":{"message":"Spending limit reached"}}""")]
    [InlineData(
        400,
        """{"error":{"message":"litellm.BadRequestError: AnthropicException - {\"type\":\"error\",\"error\":{\"type\":\"x\",\"message\":\"Your credit balance is too low\"}}"}}"""
    )]
    [InlineData(429, """{"error":{"message":"No","code":"credit_balance_exhausted"}}""")]
    [InlineData(429, """{"error":{"message":"No","code":"project_spend_limit_exceeded"}}""")]
    [InlineData(
        429,
        """{"error":"Your team 1f has either used all available credits or reached its monthly spending limit."}"""
    )]
    [InlineData(
        400,
        """[{"error":{"code":400,"message":"Please pass a valid API key","status":"INVALID_ARGUMENT"}}]""",
        "rejects the key"
    )]
    [InlineData(
        400,
        """{"error":{"code":400,"message":"No","details":[{"reason":"API_KEY_INVALID"}]}}""",
        "rejects the key"
    )]
    [InlineData(
        401,
        """{"error":{"message":"Unknown key"}}""",
        "A Minter answers at base_url",
        "x-minter-request-id: req_1"
    )]
    public async Task An_empty_account_or_a_bad_key_is_for_the_organizer(
        int status,
        string body,
        string words = "out of credit",
        string? header = null
    )
    {
        await using var attendee = await StartAsync(status, body, header);

        (await attendee.Client.ChatAsync().RefusedAsync(502, "upstream_account")).Says(words);

        Assert.Single(attendee.Provider.Calls);
    }

    [Theory]
    [InlineData("Fails on insufficient funds")]
    [InlineData("insufficient_quota")]
    [InlineData("Your credit balance is too low")]
    [InlineData("Invalid API key")]
    [InlineData("Please pass a valid API key")]
    [InlineData("overloaded")]
    [InlineData("ResponsibleAIPolicyViolation")]
    [InlineData("content_filter")]
    [InlineData("no route")]
    [InlineData("Unsupported parameter: 'max_tokens'")]
    public async Task An_error_that_quotes_the_caller_is_the_callers(string text)
    {
        await using var attendee = await Attendee.StartAsync();
        var quoted = JsonSerializer.Serialize(text);
        string[] bodies =
        [
            $$"""{"error":{"message":"Invalid schema for function 'pay': {{text}}","type":"invalid_request_error"} }""",
            $$"""{"detail":[{"type":"string_type","loc":["body","tools"],"msg":"Not a string","input":{"code":{{quoted}},"type":{{quoted}} } }]}""",
            $$"""{"error":{"message":"Failed to call a function.","failed_generation":{{quoted}} } }""",
        ];
        foreach (var status in (int[])[400, 403, 404, 422, 500])
        {
            foreach (
                var body in status == 404
                    ? bodies
                    : [.. bodies, $$"""{"error":{"message":"{{text}} is no valid name"} }"""]
            )
            {
                attendee.Provider.Calls.Clear();
                attendee.Provider.Answer = call => call.JsonAsync(body, status);

                using var response = await attendee.Client.ChatAsync(
                    Expect.Chat(
                        $$""" "tools":[{"type":"function","function":{"name":"pay","description":"{{text}}"} }] """
                    )
                );

                Assert.Equal((status, body), ((int)response.StatusCode, await response.Content.ReadAsStringAsync()));
                Assert.Single(attendee.Provider.Calls);
            }
        }

        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
        Assert.Equal(0, (await attendee.Minter.SettledAsync()).SpentNanos);
    }

    [Theory]
    [InlineData(@"insufficient \u0066unds")]
    [InlineData("Insufficient Funds")]
    public async Task A_quotation_is_seen_through_escapes_and_case(string sent)
    {
        await using var attendee = await StartAsync(
            403,
            """{"error":{"message":"Flagged: insufficient funds"}}""",
            null
        );
        Assert.Equal(403, (int)(await attendee.Client.ChatAsync(Expect.ChatOf($"\"{sent}\""))).StatusCode);
    }

    [Theory]
    [InlineData("\"sk-quoted-0123456789\"")]
    [InlineData(" 'sk-quoted-0123456789'\r")]
    public async Task Quotes_round_the_providers_key_are_no_part_of_it(string value)
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup { Variables = { ["UPSTREAM_API_KEY"] = value } }
        );
        await attendee.Client.ChatAsync().OkAsync();
        Assert.Equal("Bearer sk-quoted-0123456789", Assert.Single(attendee.Provider.Calls).Headers["Authorization"]);
    }

    [Fact]
    public void No_call_can_go_to_an_example_address()
    {
        var preset = ProviderPreset.All.Single(preset => preset.Name == "azure");
        var upstream = TestWorkshop.Create("https://name.openai.azure.com/openai/v1").Upstream with { Preset = preset };
        Assert.Contains(
            "Replace NAME",
            new UpstreamTarget(upstream, new(_ => "key"), []).Problem,
            StringComparison.Ordinal
        );
    }

    /// <summary>The provider refuses the first call, and answers the others.</summary>
    private static async Task<Attendee> StartAsync(int status, string body, string? header)
    {
        var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
        {
            if (attendee.Provider.Calls.Count > 1)
            {
                return call.CompleteChatAsync();
            }

            if (header?.Split(": ") is [var name, var value])
            {
                call.Http.Response.Headers[name] = value;
            }

            return call.JsonAsync(body, status);
        };
        return attendee;
    }
}
