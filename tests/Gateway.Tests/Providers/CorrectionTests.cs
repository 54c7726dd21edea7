using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Providers;

public sealed class CorrectionTests
{
    private const string Gemini =
        """[{"error":{"code":400,"message":"Invalid JSON payload received. Unknown name \"NAME\": Cannot find field.","status":"INVALID_ARGUMENT"}}]""";

    private const string OpenAI =
        """{"error":{"message":"Unsupported parameter: 'NAME' is not supported with this model.","param":"NAME","code":"unsupported_parameter"}}""";

    public static TheoryData<int, string> Refusals { get; } =
        new()
        {
            { 400, Gemini },
            { 400, OpenAI },
            { 400, """{"error":{"message":"`NAME` is not supported with this model","param":"NAME"}}""" },
            {
                400,
                """{"error":{"message":"Unrecognized request argument supplied: NAME","param":null,"code":null}}"""
            },
            {
                400,
                """{"error":{"code":"unknown_parameter","message":"Extra parameters ['NAME'] are not allowed when extra-parameters is not set"}}"""
            },
            { 400, """{"error":{"message":"property 'NAME' is unsupported","type":"invalid_request_error"}}""" },
            { 400, """{"message":"body.NAME: property 'body.NAME' is unsupported","code":"wrong_api_format"}""" },
            {
                400,
                """{"type":"error","error":{"type":"invalid_request_error","message":"NAME: Extra inputs are not permitted"}}"""
            },
            {
                400,
                """{"object":"error","message":"[{'type': 'extra_forbidden', 'loc': ('body', 'NAME'), 'msg': 'Extra inputs'}]"}"""
            },
            {
                422,
                """{"object":"error","message":{"detail":[{"type":"extra_forbidden","loc":["body","NAME"],"msg":"Extra inputs"}]}}"""
            },
            {
                422,
                """{"error":{"message":"invalid input error","details":[{"type":"extra_forbidden","loc":["body","NAME"]}]}}"""
            },
        };

    [Theory]
    [MemberData(nameof(Refusals))]
    public async Task Fields_that_are_refused_by_name_are_corrected_and_that_is_remembered(int status, string refusal)
    {
        await using var attendee = await Attendee.StartAsync();
        Refuse(attendee, refusal, status, "max_tokens", "store", "seed");
        var json = Expect.Chat("""  "store":false,"temperature":0,"max_completion_tokens":50,"seed":1 """);

        using var first = await attendee.Client.ChatAsync(json).OkAsync();
        using var second = await (await attendee.ClassmateAsync()).Client.ChatAsync(json).OkAsync();

        Assert.Equal(4 + 1, attendee.Provider.Calls.Count);
        Assert.Equal(
            """{"model":"m","messages":[{"role":"user","content":"hi"}],"temperature":0,"max_completion_tokens":50}""",
            attendee.Provider.Calls.Last().Body.ToJsonString()
        );
        Assert.All([first, second], response => Assert.Equal("store, seed", response.Header("x-minter-dropped")));
        Assert.Equal([210_000, 210_000], (await attendee.Minter.UsageRowsAsync()).Select(row => row.CostNanos));
    }

    [Fact]
    public async Task All_the_names_in_one_error_are_corrected_at_once()
    {
        await using var attendee = await Attendee.StartAsync();
        var lines = ((string[])["store", "metadata", "stream_options"]).Select(name =>
            $$"""Invalid JSON payload received. Unknown name \"{{name}}\": Cannot find field."""
        );
        attendee.Provider.Answer = call =>
            attendee.Provider.Calls.Count > 1
                ? call.CompleteChatAsync()
                : call.JsonAsync($$"""[{"error":{"message":"{{string.Join(@"\n", lines)}}"} }]""", 400);

        await attendee
            .Client.ChatAsync("""{"store":true,"model":"m","messages":[],"stream":true,"metadata":{"a":"b"}}""")
            .TextAsync();

        Assert.Equal(
            ["model", "messages", "stream", "max_tokens"],
            attendee.Provider.Calls.Last().Body.Select(member => member.Key)
        );
    }

    [Theory]
    [InlineData("chat/completions", "temperature", "0")]
    [InlineData("chat/completions", "response_format", """{"type":"json_object"}""")]
    [InlineData("chat/completions", "stop", "\"x\"")]
    [InlineData("responses", "max_output_tokens", "50")]
    [InlineData("completions", "max_tokens", "50")]
    public async Task A_field_that_has_a_meaning_or_holds_the_bill_is_never_left_out(
        string path,
        string name,
        string value
    )
    {
        await using var attendee = await Attendee.StartAsync();
        Refuse(attendee, OpenAI, 400, name);

        using var response = await attendee.Client.PostJsonAsync(
            $"/v1/{path}",
            $$"""{"model":"m","{{name}}":{{value}} }"""
        );

        Assert.Equal((400, 1), ((int)response.StatusCode, attendee.Provider.Calls.Count));
    }

    [Fact]
    public async Task A_correction_that_did_not_help_is_not_remembered()
    {
        await using var attendee = await Attendee.StartAsync();
        Refuse(attendee, OpenAI, 400, "max_tokens", "max_completion_tokens");
        Assert.Equal(400, (int)(await attendee.Client.ChatAsync()).StatusCode);
        Assert.Equal(2, attendee.Provider.Calls.Count);

        attendee.Provider.Answer = call => call.CompleteChatAsync();
        await attendee.Client.ChatAsync().OkAsync();

        Assert.True(attendee.Provider.Calls.Last().Body.ContainsKey("max_tokens"));
    }

    [Fact]
    public async Task The_limit_never_moves_to_a_field_that_the_provider_ignores()
    {
        await using var attendee = await Attendee.StartAsync(
            ProviderPreset.All.Single(preset => preset.Name == "deepseek")
        );
        Refuse(attendee, OpenAI, 400, "max_tokens");
        Assert.Equal((400, 1), ((int)(await attendee.Client.ChatAsync()).StatusCode, attendee.Provider.Calls.Count));
    }

    [Fact]
    public async Task A_context_that_a_prompt_has_passed_bounds_no_later_one()
    {
        await using var attendee = await Attendee.StartAsync(M with { ContextTokens = 4000 });
        attendee.Provider.InputTokens = 10_000;
        foreach (var (letter, outcome) in ((char, Outcome)[])[('a', Outcome.Overrun), ('b', Outcome.Exact)])
        {
            await attendee
                .Client.ChatAsync(Expect.ChatOf($"\"{new string(letter, 40_000)}\"")[..^1] + ",\"max_tokens\":20}")
                .OkAsync();
            await attendee.ExpectChargeAsync(outcome, 0.0102m);
        }
    }

    [Fact]
    public async Task What_one_model_refuses_says_nothing_of_another()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Models = [M, Model("other", 1, 10)],
            }
        );
        Refuse(attendee, Gemini, 400, "seed");
        await attendee.Client.ChatAsync(Expect.Chat("\"seed\":1")).OkAsync();

        attendee.Provider.Answer = call => call.CompleteChatAsync();
        await attendee.Client.ChatAsync("""{"model":"other","messages":[],"seed":1}""").OkAsync();

        Assert.True(attendee.Provider.Calls.Last().Body.ContainsKey("seed"));
    }

    [Theory]
    [InlineData(413, true)]
    [InlineData(429, true)]
    [InlineData(429, false)]
    public async Task A_limit_that_is_too_large_for_the_account_is_lowered_for_ten_minutes(int status, bool isInWords)
    {
        await using var attendee = await StartSmallAccountAsync(status, isInWords);

        await attendee.Client.ChatAsync().OkAsync();
        await attendee.Client.ChatAsync().OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
        attendee.Minter.Clock.Advance(TimeSpan.FromMinutes(11));
        await attendee.Client.ChatAsync().OkAsync();

        // The size of "hi" is the provider's where it says, and otherwise Minter's guess.
        var lowered = isInWords ? 3995 : 3993;
        Assert.Equal([8192, lowered, 3993, 8192, lowered], attendee.Provider.Calls.Select(call => call.Limit));
    }

    [Fact]
    public async Task A_limit_is_lowered_in_steps_where_only_a_code_says_that_it_is_too_large_for_the_account()
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.Limit > 3000
                ? call.JsonAsync("""{"error":{"message":"Too much","code":"rate_limit_exceeded"}}""", 413)
                : call.CompleteChatAsync();

        await attendee.Client.ChatAsync().OkAsync();
        await attendee.Client.ChatAsync().OkAsync();

        Assert.Equal([8192, 4096, 1024, 1024], attendee.Provider.Calls.Select(call => call.Limit));
    }

    [Theory]
    [InlineData(413)]
    [InlineData(429)]
    public async Task The_callers_own_limit_or_prompt_that_is_too_large_gets_the_providers_error_at_once(int status)
    {
        await using var attendee = await StartSmallAccountAsync(status, isInWords: true);
        await attendee.Client.ChatAsync().OkAsync();
        attendee.Provider.Calls.Clear();

        using var own = await attendee.Client.ChatAsync(Expect.Chat("\"max_tokens\":9000"));
        attendee.Provider.InputTokens = 9000;
        using var large = await attendee.Client.ChatAsync();

        Assert.All([own, large], response =>
            Assert.Equal((status, "false"), ((int)response.StatusCode, response.Header("x-should-retry")))
        );
        Assert.Equal(2, attendee.Provider.Calls.Count);
    }

    [Theory]
    [InlineData(10, "\"user\":\"a\"", 4096)]
    [InlineData(3000, "\"user\":\"a\"", 8192)]
    [InlineData(10, "\"user\":\"LONG\"", 8192)]
    [InlineData(10, "\"max_tokens\":1000000", 8192)]
    [InlineData(10, "\"provider\":{\"zdr\":true}", 8192)]
    public async Task A_limit_that_the_model_refuses_is_remembered_only_from_a_short_prompt_and_the_default(
        int prompt,
        string member,
        int next
    )
    {
        await using var attendee = await Attendee.StartAsync(M with { MaxOutputTokens = 9000 });
        attendee.Provider.InputTokens = prompt;
        attendee.Provider.Answer = call =>
            call.Limit > 4096
                ? call.JsonAsync(
                    """{"error":{"message":"max_tokens is too large. This model supports at most 4096."}}""",
                    400
                )
                : call.CompleteChatAsync();
        await attendee
            .Client.ChatAsync(Expect.Chat(member.Replace("LONG", new('x', 3000), StringComparison.Ordinal)))
            .OkAsync();
        attendee.Provider.Calls.Clear();

        await attendee.Client.ChatAsync().OkAsync();

        Assert.Equal(next, attendee.Provider.Calls.First().Limit);
    }

    [Theory]
    [InlineData("This model's maximum context length is 4096 tokens. However, you requested 8200 tokens.", 4087, 3584)]
    [InlineData(
        "'max_tokens' is too large: 8192. This model's maximum context length is 4096 tokens and your request has 8 input tokens",
        4087,
        3584
    )]
    [InlineData(
        "Input validation error: `inputs` tokens + `max_new_tokens` must be <= 4097. Given: 8 `inputs` tokens",
        4088,
        3585
    )]
    [InlineData("input length and `max_tokens` exceed context limit: 8 + 8192 > 4096", 4087, 3584)]
    [InlineData("`max_completion_tokens` must be less than or equal to `3000`", 3000, 3000)]
    [InlineData("Invalid max_tokens value, the valid range of max_tokens is [1, 3000]", 3000, 3000)]
    [InlineData("max_tokens: 8192 > 3000, which is the maximum allowed", 3000, 3000)]
    public async Task A_limit_is_lowered_no_further_than_the_error_says(string message, int lowered, int next)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.Limit > lowered
                ? call.JsonAsync($$"""{"error":{"message":"{{message}}"} }""", 400)
                : call.CompleteChatAsync();

        await attendee.Client.ChatAsync().OkAsync();
        await attendee.Client.ChatAsync().OkAsync();

        Assert.Equal([8192, lowered, next], attendee.Provider.Calls.Select(call => call.Limit));
    }

    /// <summary>The provider names the first of these fields that a request has.</summary>
    private static void Refuse(Attendee attendee, string refusal, int status, params string[] names) =>
        attendee.Provider.Answer = call =>
            names.FirstOrDefault(call.Body.ContainsKey) is { } name
                ? call.JsonAsync(refusal.Replace("NAME", name, StringComparison.Ordinal), status)
                : call.CompleteChatAsync();

    /// <summary>An account with 8,000 tokens a minute, which counts the output limit.</summary>
    private static async Task<Attendee> StartSmallAccountAsync(int status, bool isInWords)
    {
        var attendee = await Attendee.StartAsync(ProviderPreset.Generic);
        attendee.Provider.Answer = call =>
        {
            var requested = attendee.Provider.InputTokens + call.Limit;
            var words = isInWords
                ? $"Request too large for model `m` on tokens per minute (TPM): Limit 8000, Requested {requested}, please reduce it."
                : "Too many tokens";
            call.Http.Response.Headers[isInWords ? "x-other" : "x-ratelimit-limit-tokens-minute"] = "8000";
            return requested > 8000
                ? call.JsonAsync($$"""{"error":{"message":"{{words}}"} }""", status)
                : call.CompleteChatAsync();
        };
        return attendee;
    }
}
