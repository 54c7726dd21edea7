using Minter.Ledger.Usage;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

public sealed class ProviderErrorTests
{
    [Theory]
    [InlineData(
        "chat/completions",
        """{"error":{"message":"Project does not have access to model `m`","code":"model_not_found"}}""",
        "does not have access"
    )]
    [InlineData(
        "embeddings",
        """{"error":{"message":"You are not allowed to generate embeddings from this model"}}""",
        "not allowed to generate embeddings"
    )]
    [InlineData(
        "chat/completions",
        """{"error":{"code":403,"message":"Request blocked: prompt injection patterns detected"}}""",
        "Request blocked"
    )]
    [InlineData("chat/completions", "<html>Attention Required!</html>", "a proxy or firewall")]
    [InlineData("chat/completions", $"Key {UpstreamKey} may not", "Key [the key] may not")]
    public async Task A_403_keeps_its_cause_is_final_and_reaches_the_log(string path, string body, string cause)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync(body, 403);

        using var response = await attendee.Client.PostJsonAsync(
            $"/v1/{path}",
            path == "embeddings" ? """{"model":"m","input":"hi"}""" : Http.Hello
        );

        Assert.Equal((403, "false"), ((int)response.StatusCode, response.Header("x-should-retry")));
        (await response.JsonAsync())["error"]!.Says(cause);
        Assert.Equivalent(
            new
            {
                Outcome = Outcome.Failed,
                UpstreamStatus = 403,
                CostNanos = 0L,
            },
            await attendee.LastRowAsync()
        );
        Assert.Contains(attendee.Minter.Log.Lines, line =>
            line.Contains("Warning", StringComparison.Ordinal) && line.Contains("403", StringComparison.Ordinal)
        );
        Assert.DoesNotContain("sk-upst", attendee.Minter.Log.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_format_that_the_provider_lacks_is_a_final_404_that_names_another()
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync("404 page not found", 404);

        var error = await attendee
            .Client.PostJsonAsync("/v1/responses", """{"model":"m","input":"hi"}""")
            .RefusedAsync(404, "upstream_route");

        error.Says("does not serve /v1/responses (status 404). Nothing was charged. Use POST /v1/chat/completions.");
    }

    [Theory]
    [InlineData("<p>Sign in</p>\n\n<p>to this network</p>", Outcome.Failed, 0, "is not JSON")]
    [InlineData("", Outcome.Failed, 0, "holds no answer")]
    [InlineData("""{"id":"1","choices":null}""", Outcome.Unanswered, 0.00135125, "nothing for output")]
    public async Task A_reply_that_no_model_wrote_is_an_error_and_no_output_is_charged(
        string body,
        Outcome outcome,
        decimal dollars,
        string words
    )
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync(body);

        (await attendee.Client.ChatAsync().RefusedAsync(502, "upstream_unavailable")).Says(words);
        await attendee.ExpectChargeAsync(outcome, dollars);
    }

    [Theory]
    [InlineData(8192L, 1)]
    [InlineData(null, 2)]
    public async Task A_limit_that_Minter_adds_leaves_room_for_the_prompt(long? contextInFile, int tries)
    {
        await using var attendee = await Attendee.StartAsync(M with { ContextTokens = contextInFile });
        attendee.Provider.Answer = call =>
            call.Limit + 10 > 8192
                ? call.JsonAsync(
                    """{"object":"error","message":"This model's maximum context length is 8192 tokens. However, you requested 8202 tokens."}""",
                    400
                )
                : call.CompleteChatAsync();

        await attendee.Client.ChatAsync().OkAsync();

        Assert.Equal(tries, attendee.Provider.Calls.Count);
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    [Fact]
    public async Task A_lowered_limit_takes_a_reasoning_effort_that_Claude_would_refuse_with_it()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = Usd(0.0086m),
                Models = [Model("anthropic/claude", 1, 10)],
            }
        );

        using var response = await attendee
            .Client.ChatAsync(
                """{"model":"anthropic/claude","messages":[{"role":"user"}],"reasoning":{"effort":"high"}}"""
            )
            .OkAsync();

        var call = Assert.Single(attendee.Provider.Calls);
        Assert.InRange(call.Limit!.Value, 700, 1024);
        Assert.Equal((false, "reasoning"), (call.Body.ContainsKey("reasoning"), response.Header("x-minter-dropped")));
    }

    [Fact]
    public async Task A_setting_leaves_stream_options_out()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { SendsStreamOptions = false },
            }
        );
        await attendee
            .Client.ChatAsync(Expect.Chat("""  "stream":true,"stream_options":{"include_usage":true} """))
            .TextAsync();
        Assert.False(Assert.Single(attendee.Provider.Calls).Body.ContainsKey("stream_options"));
    }
}
