using Minter.Ledger.Money;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>What is particular to responses, messages, embeddings, images and media.</summary>
public sealed class FormatTests
{
    private const string Response =
        """{"id":"resp_1","output":[{"id":"rs_1","type":"reasoning"}],"usage":{"input_tokens":30000,"output_tokens":2000}}""";
    private const string Message = """{"type":"message","content":[],"usage":{"input_tokens":10,"output_tokens":20}}""";

    /// <summary>$1 for a million tokens of any input, and free output: a hold in micro-dollars is the input bound.</summary>
    private static readonly ModelOffer Counting = M with { Prices = new(Usd(1), 0, Usd(1), Usd(1), Usd(1)) };

    [Theory]
    [InlineData(
        """{"type":"response.incomplete","response":{"usage":{"input_tokens":100,"output_tokens":16}}}""",
        Outcome.Exact,
        0.00026
    )]
    [InlineData(
        """{"response":{"error":{"code":"x"},"usage":{"input_tokens":100,"output_tokens":16}},"type":"response.failed"}""",
        Outcome.Exact,
        0.00026
    )]
    [InlineData(
        """{"type":"response.failed","response":{"error":{"code":"x"},"output":[],"usage":null}}""",
        Outcome.Failed,
        0
    )]
    public async Task Every_ending_of_a_response_is_charged(string ending, Outcome outcome, decimal dollars)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.EventsAsync(
                """{"type":"response.created","response":{"id":"resp_1","error":null,"usage":{"input_tokens":1,"output_tokens":0}}}""",
                ending
            );
        await attendee.Client.PostJsonAsync("/v1/responses", """{"model":"m","input":"hi","stream":true}""").OkAsync();
        await attendee.ExpectChargeAsync(outcome, dollars);
    }

    [Theory]
    [InlineData(Store.Embedded, """ "previous_response_id":"resp_1" """, 32_000)]
    [InlineData(Store.Shared, """ "previous_response_id":"resp_1" """, 32_000)]
    [InlineData(Store.Embedded, """ "input":[{"type":"item_reference","id":"rs_1"},{"id":"rs_1"}] """, 4000)]
    [InlineData(Store.Embedded, """ "input":[{"type":"reasoning","id":"rs_1","summary":[]}] """, 2000)]
    public async Task Stored_input_adds_to_the_bound_and_another_keys_id_is_unknown(
        Store store,
        string member,
        long storedTokens
    )
    {
        await using var attendee = await Attendee.StartAsync(workshop => workshop with { Models = [Counting] }, store);
        attendee.Provider.Answer = call => call.JsonAsync(Response);
        await attendee.Client.PostJsonAsync("/v1/responses", """{"model":"m","input":"hi"}""").OkAsync();
        await attendee.Minter.RestartAsync();
        using HttpClient owner = attendee.Minter.Client(attendee.Key.Secret),
            other = attendee.Minter.Client((await attendee.Minter.IssueKeyAsync()).Secret);
        var request = $$"""{"model":"m",{{member}}}""";

        (await other.PostJsonAsync("/v1/responses", request).RefusedAsync(400, "invalid_request")).Says(
            "which this key has not stored"
        );
        await owner.PostJsonAsync("/v1/responses", request).OkAsync();

        Assert.Equal((request.Length + 1024 + storedTokens) * 1000, (await attendee.LastRowAsync()).HeldNanos);
        Assert.Equal(2, attendee.Provider.Calls.Count);
    }

    [Fact]
    public async Task An_item_with_its_content_passes_without_another_keys_id()
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync(Response);
        await attendee.Client.PostJsonAsync("/v1/responses", """{"model":"m","input":"hi"}""").OkAsync();
        using var other = attendee.Minter.Client((await attendee.Minter.IssueKeyAsync()).Secret);

        await other
            .PostJsonAsync(
                "/v1/responses",
                """{"model":"m","input":[{"id":"rs_1","content":"x"},{"id":null,"content":"y"},{"id":"msg_elsewhere","content":"z"}]}"""
            )
            .OkAsync();

        Assert.Equal(
            """[{"content":"x"},{"id":null,"content":"y"},{"id":"msg_elsewhere","content":"z"}]""",
            attendee.Provider.Calls.Last().Body["input"]!.ToJsonString()
        );
    }

    [Theory]
    [InlineData(""" "previous_response_id":"resp_1" """, "previous_response_id")]
    [InlineData(""" "input":[{"id":"rs_1"}] """, "input[0].id")]
    [InlineData(
        """ "input":[{"type":"reasoning","id":"rs_1","content":[],"encrypted_content":null}] """,
        "input[0].id"
    )]
    public async Task What_was_not_stored_cannot_be_referred_to(string member, string param)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync(Response);
        await attendee.Client.PostJsonAsync("/v1/responses", """{"model":"m","input":"hi","store":false}""").OkAsync();
        Assert.Equal(
            param,
            (string?)
                (
                    await attendee
                        .Client.PostJsonAsync("/v1/responses", $$"""{"model":"m",{{member}}}""")
                        .RefusedAsync(400, "invalid_request")
                )["param"]
        );
    }

    [Fact]
    public async Task Messages_use_Anthropics_headers_and_error_shape_and_only_harmless_betas_pass()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { Preset = ProviderPreset.Anthropic },
            }
        );
        attendee.Provider.Answer = call => call.JsonAsync(Message);
        using var client = attendee.Minter.Client("a-token-from-the-environment");
        client.DefaultRequestHeaders.Add("x-api-key", attendee.Key.Secret);
        client.DefaultRequestHeaders.Add(
            "anthropic-beta",
            "context-1m-2025-08-07, interleaved-thinking-2025-05-14,fast-mode-2026-02-01"
        );

        using var response = await client
            .PostJsonAsync("/v1/messages?beta=true", """{"model":"m","max_tokens":0}""")
            .OkAsync();

        var call = Assert.Single(attendee.Provider.Calls);
        Assert.Equal(
            (UpstreamKey, "2023-06-01", "interleaved-thinking-2025-05-14", 0),
            (call.Headers["x-api-key"], call.Headers["anthropic-version"], call.Headers["anthropic-beta"], call.Limit)
        );
        Assert.DoesNotContain("Authorization", call.Headers.Keys);
        Assert.Equal(
            "anthropic-beta:context-1m-2025-08-07, anthropic-beta:fast-mode-2026-02-01",
            response.Header("x-minter-dropped")
        );

        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.SetLimit(0));
        var refusal = await client.PostJsonAsync("/v1/messages", """{"model":"m","max_tokens":9}""").JsonAsync();
        Assert.Equal(
            ("error", "billing_error", "key_budget_exhausted"),
            ((string?)refusal["type"], (string?)refusal["error"]!["type"], (string?)refusal["error"]!["code"])
        );
    }

    [Theory]
    [InlineData(2, 64_000, 30_000L)]
    [InlineData(0.5, 49_858, 30_000L)]
    [InlineData(0.1, 9858, 4929L)]
    [InlineData(0.015, 1358, 1024L)]
    [InlineData(0.01, 858, null)]
    public async Task A_lowered_limit_keeps_the_thinking_budget_valid(decimal budget, long limit, long? thinking)
    {
        await using var attendee = await Attendee.StartAsync(workshop => workshop with { BudgetNanos = Usd(budget) });
        attendee.Provider.Answer = call => call.JsonAsync(Message);

        using var response = await attendee
            .Client.PostJsonAsync(
                "/v1/messages",
                """{"model":"m","messages":[],"max_tokens":64000,"thinking":{"budget_tokens":30000,"type":"enabled","new":1}      }"""
            )
            .OkAsync();

        var call = Assert.Single(attendee.Provider.Calls);
        Assert.Equal((limit, thinking), (call.Limit, (long?)call.Body["thinking"]?["budget_tokens"]));
        Assert.Equal(thinking is null ? "thinking.new, thinking" : "thinking.new", response.Header("x-minter-dropped"));
    }

    [Fact]
    public async Task Anthropics_cache_tokens_come_on_top_of_its_input_and_an_hours_write_is_held_at_its_rate()
    {
        await using var attendee = await Attendee.StartAsync(
            M with
            {
                Prices = TokenPrices.WithDefaults(Usd(1), Usd(10), Usd(0.1m)),
            }
        );
        attendee.Provider.Answer = call =>
            call.EventsAsync(
                """{"type":"message_start","message":{"usage":{"input_tokens":10,"cache_read_input_tokens":100,"cache_creation_input_tokens":300,"cache_creation":{"ephemeral_1h_input_tokens":200},"output_tokens":1}}}""",
                """{"type":"message_delta","usage":{"input_tokens":null,"output_tokens":50}}""",
                """{"type":"message_stop"}"""
            );
        const string Request =
            """{"model":"m","max_tokens":100,"stream":true,"system":[{"type":"text","text":"x","cache_control":{"type":"ephemeral","ttl":"1h"}}]}""";

        await attendee.Client.PostJsonAsync("/v1/messages", Request).OkAsync();

        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00001m + 0.00001m + 0.000125m + 0.0004m + 0.0005m);
        Assert.Equal(((Request.Length + 1024) * 2000) + Usd(0.001m), (await attendee.LastRowAsync()).HeldNanos);
    }

    [Fact]
    public async Task A_message_stream_without_its_last_usage_is_an_estimate_unless_only_an_error_came()
    {
        await using var attendee = await Attendee.StartAsync();
        const string Start =
            """{"type":"message_start","message":{"content":[],"usage":{"input_tokens":10,"output_tokens":1}}}""";
        const string Error = """{"type":"error","error":{"type":"overloaded_error"}}""";

        attendee.Provider.Answer = call => call.EventsAsync(Start, Error);
        await attendee.Client.PostJsonAsync("/v1/messages", """{"model":"m","stream":true}""").OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);

        attendee.Provider.Answer = call => call.EventsAsync(Start, """{"type":"content_block_delta"}""", Error);
        await attendee.Client.PostJsonAsync("/v1/messages", """{"model":"m","stream":true}""").OkAsync();
        await attendee.ExpectEstimateAsync();
    }

    [Fact]
    public async Task Counting_tokens_is_free_and_still_keeps_to_the_allowlist()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = 0,
                Models = [M with { PerRequestNanos = 5 }],
            }
        );
        attendee.Provider.Answer = call => call.JsonAsync("""{"input_tokens":14}""");

        Assert.Equal(
            """{"input_tokens":14}""",
            await attendee
                .Client.PostJsonAsync("/v1/messages/count_tokens", """{"model":"m","messages":[]}""")
                .TextAsync()
        );
        await attendee
            .Client.PostJsonAsync("/v1/messages/count_tokens", """{"model":"big"}""")
            .RefusedAsync(403, "model_not_allowed");

        Assert.Null(Assert.Single(attendee.Provider.Calls).Limit);
        await attendee.ExpectChargeAsync(Outcome.Exact, 0);
    }

    [Fact]
    public async Task The_context_bounds_each_text_to_embed_and_not_their_sum()
    {
        await using var attendee = await Attendee.StartAsync(Counting with { ContextTokens = 100 });
        attendee.Provider.Answer = call =>
            call.JsonAsync("""{"data":[{"embedding":[0.1]}],"usage":{"prompt_tokens":250,"total_tokens":250}}""");
        await attendee.Client.PostJsonAsync("/v1/embeddings", """{"model":"m","input":["a","b",[1,2]]}""").OkAsync();
        Assert.Equivalent(new { HeldNanos = 300_000L, CostNanos = 250_000L }, await attendee.LastRowAsync());
    }

    [Fact]
    public async Task Images_are_held_by_the_number_asked_for_and_charged_by_the_number_made()
    {
        await using var attendee = await Attendee.StartAsync(
            new ModelOffer
            {
                Id = "m",
                Prices = null,
                PerImageNanos = Usd(0.04m),
            }
        );
        attendee.Provider.Answer = call => call.JsonAsync("""{"data":[{"url":"a"},{"url":"b"}]}""");

        await attendee
            .Client.PostJsonAsync(
                "/v1/images/generations",
                """{"model":"m","prompt":"a duck","n":3,"background":"transparent"}"""
            )
            .OkAsync();

        Assert.Equivalent(
            new
            {
                HeldNanos = Usd(0.12m),
                CostNanos = Usd(0.08m),
                Outcome = Outcome.Exact,
            },
            await attendee.LastRowAsync()
        );
        (await attendee.Client.ChatAsync().RefusedAsync(400, "invalid_request")).Says("priced by the image");
    }

    [Fact]
    public async Task Images_priced_by_tokens_are_charged_by_usage_and_without_it_their_hold()
    {
        await using var attendee = await Attendee.StartAsync(M with { ImageTokens = 7000 });
        const string Completed =
            """{"type":"image_generation.completed","b64_json":"AA","usage":{"input_tokens":10,"output_tokens":4000}}""";
        attendee.Provider.Answer = call =>
            call.EventsAsync("""{"type":"image_generation.partial_image"}""", Completed, Completed);
        await attendee
            .Client.PostJsonAsync(
                "/v1/images/generations",
                """{"model":"m","prompt":"a duck","n":2,"stream":true,"partial_images":1}"""
            )
            .OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.08002m);

        attendee.Provider.Answer = call => call.JsonAsync("""{"data":[{"url":"a"}]}""");
        await attendee.Client.PostJsonAsync("/v1/images/generations", """{"model":"m","prompt":"a duck"}""").OkAsync();
        await attendee.ExpectEstimateAsync();
    }

    [Theory]
    [InlineData(
        "chat/completions",
        """ "messages":[{"content":[{"type":"image_url","image_url":{"url":"@"}}]}] """,
        false
    )]
    [InlineData("chat/completions", """ "messages":[{"content":[{"type":"file","file":{"file_data":"@"}}]}] """, true)]
    [InlineData(
        "responses",
        """ "input":[{"role":"user","content":[{"type":"input_image","image_url":"@"}]}] """,
        false
    )]
    [InlineData("responses", """ "input":[{"role":"user","content":[{"type":"input_file","file_data":"@"}]}] """, true)]
    [InlineData(
        "messages",
        """ "messages":[{"content":[{"source":{"data":"@","type":"base64"},"type":"image"}]}] """,
        false
    )]
    [InlineData(
        "messages",
        """ "messages":[{"content":[{"source":{"data":"@","type":"base64"},"type":"document"}]}] """,
        true
    )]
    public async Task An_image_counts_as_its_tokens_and_a_file_as_the_whole_context(
        string path,
        string member,
        bool isFile
    )
    {
        await using var attendee = await Attendee.StartAsync(Counting with { ContextTokens = 200_000 });
        attendee.Provider.Answer = call => call.JsonAsync("{}", 400);
        var request = $$"""{"model":"m",{{member}}}""";

        await attendee.Client.PostJsonAsync(
            $"/v1/{path}",
            request.Replace("@", new string('A', 1 << 20), StringComparison.Ordinal)
        );

        Assert.Equal(
            (isFile ? 200_000 : request.Length - 1 + 1024 + 50_000) * 1000L,
            (await attendee.LastRowAsync()).HeldNanos
        );
    }

    [Fact]
    public async Task A_model_that_searches_unasked_runs_only_where_the_file_bounds_it()
    {
        var model = Counting with { Id = "groq/compound" };
        await using var attendee = await Attendee.StartAsync(model);
        const string Request = """{"model":"groq/compound","messages":[]}""";
        (await attendee.Client.ChatAsync(Request).RefusedAsync(400, "unsupported_parameter")).Says("searches the web");

        attendee.Minter.Workshop = attendee.Minter.Workshop with { Models = [model with { ContextTokens = 131_072 }] };
        await attendee.Client.ChatAsync(Request).OkAsync();
        Assert.Equal(131_072_000, (await attendee.LastRowAsync()).HeldNanos);
    }
}
