using System.Text.Json.Nodes;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Lessons;

public sealed class SearchTests
{
    private const string Question = """ "messages":[{"role":"user","content":"What is new?"}] """;

    /// <summary>As Claude Code sends it.</summary>
    private const string ClaudeSearch = """{"type":"web_search_20250305","name":"web_search","max_uses":8}""";

    private const string Function = """{"type":"function","name":"f","parameters":{}}""";

    private const string SearchCall =
        """{"id":"ws_1","type":"web_search_call","status":"completed","action":{"type":"search","query":"q"}}""";

    private const string Response = $$$"""
        {"id":"resp_1","output":[{{{SearchCall}}},{"type":"web_search_call","id":"ws_2"},{"id":"msg_1","type":"message","content":[{"type":"output_text","text":"News."}]}],"usage":{"input_tokens":30000,"output_tokens":100}}
        """;

    private static readonly ModelOffer Searching = M with { ContextTokens = 200_000, PerSearchNanos = Usd(0.01m) };

    [Theory]
    [InlineData(false, ""","server_tool_use":{"web_search_requests":2}""", 0.051)]
    [InlineData(true, ""","server_tool_use":{"web_search_requests":2}""", 0.051)]
    [InlineData(false, ""","server_tool_use":{"web_search_requests":0}""", 0.031)]
    [InlineData(true, "", 0.041)]
    public async Task A_search_on_messages_is_limited_held_for_every_round_and_charged_as_reported(
        bool isStream,
        string count,
        decimal dollars
    )
    {
        await using var attendee = await StartAsync();
        const string Result = """{"type":"web_search_tool_result","tool_use_id":"s","content":[]}""";
        var usage = $$"""{"input_tokens":30000,"output_tokens":100{{count}}}""";
        attendee.Provider.Answer = call =>
            isStream
                ? call.EventsAsync(
                    """{"type":"message_start","message":{"usage":{"input_tokens":2000,"output_tokens":1}}}""",
                    $$"""{"type":"content_block_start","content_block":{{Result}}}""",
                    $$"""{"type":"message_delta","usage":{{usage}}}""",
                    """{"type":"message_stop"}"""
                )
                : call.JsonAsync($$"""{"content":[{{Result}}],"usage":{{usage}}}""");

        await PostAsync(
                attendee,
                "messages",
                $$""" "tools":[{{ClaudeSearch}}],"unknown":1,"max_tokens":1000,{{Question}} """
            )
            .TextAsync();

        var sent = Assert.Single(attendee.Provider.Calls).Body;
        Assert.Equal(
            """[{"type":"web_search_20250305","name":"web_search","max_uses":3}]""",
            sent["tools"]!.ToJsonString()
        );
        await attendee.ExpectChargeAsync(Outcome.Exact, dollars);
        var fourWindowsAndFiveAnswers = (4 * 200_000 * 1250) + (5 * 1000 * 10_000) + Usd(0.03m);
        Assert.InRange((await attendee.LastRowAsync()).HeldNanos - fourWindowsAndFiveAnswers, 1, 12_000 * 1250);
    }

    [Theory]
    [InlineData(false, "", 3)]
    [InlineData(true, """ "max_tool_calls":50, """, 3)]
    [InlineData(false, """ "max_tool_calls":2, """, 2)]
    [InlineData(true, """ "max_tool_calls":null,"tool_choice":{"type":"web_search"}, """, 3)]
    public async Task A_search_on_responses_is_limited_by_its_calls_and_charged_by_its_items(
        bool isStream,
        string members,
        int calls
    )
    {
        await using var attendee = await StartAsync();
        attendee.Provider.Answer = call =>
            isStream
                ? call.EventsAsync(
                    $$"""{"type":"response.output_item.added","item":{{SearchCall}}}""",
                    $$"""{"type":"response.output_item.done","item":{{SearchCall}}}""",
                    $$"""{"type":"response.completed","response":{{Response}}}"""
                )
                : call.JsonAsync(Response);
        const string Tools =
            """[{"type":"web_search","filters":null,"user_location":null,"search_context_size":"medium"}]""";

        await PostAsync(attendee, "responses", $$"""{{members}}"input":"What is new?","tools":{{Tools}} """)
            .TextAsync();

        var sent = Assert.Single(attendee.Provider.Calls).Body;
        Assert.Equal((Tools, calls), (sent["tools"]!.ToJsonString(), (int?)sent["max_tool_calls"]));
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.051m);
    }

    [Theory]
    [InlineData(
        """ "tools":[{"type":"openrouter:web_search"}] """,
        "tools",
        """[{"type":"openrouter:web_search","parameters":{"engine":"exa","max_uses":3}}]""",
        3
    )]
    [InlineData(
        """ "tools":[{"parameters":{"max_uses":1,"engine":"parallel"},"type":"openrouter:web_search"}],"max_tool_calls":30 """,
        "tools",
        """[{"parameters":{"max_uses":1,"engine":"parallel"},"type":"openrouter:web_search"}]""",
        1
    )]
    [InlineData(
        """ "plugins":[{"id":"web","max_results":2}] """,
        "plugins",
        """[{"id":"web","max_results":2,"engine":"exa"}]""",
        null
    )]
    public async Task A_routers_search_gets_an_engine_that_keeps_to_the_limit(
        string members,
        string field,
        string forwarded,
        int? calls
    )
    {
        await using var attendee = await StartAsync(ProviderPreset.OpenRouter);
        var count = calls is null ? "" : ""","server_tool_use_details":{"web_search_requests":1}""";
        attendee.Provider.Answer = call =>
            call.JsonAsync(
                $$$"""{"choices":[{"message":{"content":"News."}}],"usage":{"prompt_tokens":8000,"completion_tokens":100{{{count}}}}}"""
            );

        await PostAsync(attendee, "chat/completions", $"{members},{Question}").OkAsync();

        var sent = Assert.Single(attendee.Provider.Calls).Body;
        Assert.Equal((forwarded, calls), (sent[field]!.ToJsonString(), (int?)sent["max_tool_calls"]));
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.019m);
    }

    [Theory]
    [InlineData(
        "responses",
        """ "tools":[{"type":"web_search","return_token_budget":"unlimited"}] """,
        "tools[0].return_token_budget"
    )]
    [InlineData("responses", """ "tools":[{"type":"web_search"},{"type":"web_search_preview"}] """, "tools[1].type")]
    [InlineData("responses", """ "tool_choice":{"type":"web_search"} """, "tool_choice.type")]
    [InlineData("messages", """ "tools":[{"type":"web_search_20260209","name":"web_search"}] """, "tools[0].type")]
    [InlineData("messages", """ "tools":[{"type":"web_search_20250305","max_uses":"9"}] """, "tools[0].max_uses")]
    [InlineData(
        "messages",
        """ "messages":[{"content":[{"type":"server_tool_use","name":"code_execution"}]}] """,
        "messages[0].content[0].name"
    )]
    [InlineData("chat/completions", """ "tools":[{"type":"web_search"}] """, "tools[0].type")]
    [InlineData(
        "chat/completions",
        """ "tools":[{"type":"openrouter:web_search","parameters":{"engine":"native"}}] """,
        "tools[0].parameters.engine"
    )]
    [InlineData("chat/completions", """ "plugins":[{"id":"web","mode":"deep"}] """, "plugins[0].mode")]
    [InlineData("chat/completions", """ "plugins":[{"id":"web","max_results":25}] """, "plugins[0].max_results")]
    [InlineData("chat/completions", """ "stop_server_tools_when":[{}] """, "stop_server_tools_when")]
    [InlineData("messages", """ "tools":[{"type":"web_search_20250305","max_uses":1e25}] """, "tools[0].max_uses")]
    [InlineData("responses", """ "tools":[{"type":"web_search_premium"}] """, "tools[0].type")]
    [InlineData("embeddings", """ "input":"a","plugins":[{"id":"web"}] """, "plugins[0]")]
    public async Task A_search_that_could_pass_its_bound_is_refused_by_name(string path, string members, string param)
    {
        await using var attendee = await StartAsync();
        var error = await PostAsync(attendee, path, members).RefusedAsync(400, "unsupported_parameter");
        Assert.Equal(param, (string?)error["param"]);
    }

    [Fact]
    public async Task A_search_that_is_not_served_names_the_setting_that_is_missing()
    {
        await using var attendee = await StartAsync();
        async Task<JsonNode> RefusalAsync(Workshop workshop, int status, string code)
        {
            attendee.Minter.Workshop = workshop;
            return await PostAsync(attendee, "messages", $$""" "tools":[{{ClaudeSearch}}],{{Question}} """)
                .RefusedAsync(status, code);
        }

        var whole = attendee.Minter.Workshop;
        (
            await RefusalAsync(
                whole with
                {
                    Models = [Searching with { PerSearchNanos = null }],
                },
                400,
                "unsupported_parameter"
            )
        ).Says("set `price_per_search`");
        (
            await RefusalAsync(
                whole with
                {
                    Models = [Searching with { ContextTokens = null }],
                },
                400,
                "unsupported_parameter"
            )
        ).Says("set `context_tokens`");
        (await RefusalAsync(whole with { AllowsEstimates = false }, 402, "key_budget_exhausted")).Says(
            "set `allow_estimates`"
        );
    }

    [Theory]
    [InlineData("""{"type":"web_search"}""", 2, null)]
    [InlineData("""{"type":"web_search","external_web_access":false}""", 1, "tools[]:web_search")]
    public async Task A_search_beside_other_tools_is_served_unless_a_client_has_offered_it_unasked(
        string search,
        int tools,
        string? dropped
    )
    {
        await using var attendee = await StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync(Response);

        using var response = await PostAsync(
                attendee,
                "responses",
                $$""" "input":"hi","tools":[{{Function}},{{search}}] """
            )
            .OkAsync();

        Assert.Equal(
            (tools, dropped),
            (Assert.Single(attendee.Provider.Calls).Body["tools"]!.AsArray().Count, response.Header("x-minter-dropped"))
        );
    }

    [Fact]
    public async Task A_search_that_is_sent_again_keeps_its_limit()
    {
        await using var attendee = await StartAsync();
        attendee.Provider.Answer = call =>
            call.Body["metadata"] is null
                ? call.JsonAsync(
                    """{"content":[{"type":"text","text":"News."}],"usage":{"input_tokens":900,"output_tokens":9}}"""
                )
                : call.JsonAsync("""{"error":{"message":"metadata: Extra inputs are not permitted"}}""", 400);

        await PostAsync(
                attendee,
                "messages",
                $$$""" "metadata":{},"tools":[{"type":"web_search_20250305"}],{{{Question}}} """
            )
            .OkAsync();

        Assert.Equal([3, 3], attendee.Provider.Calls.Select(call => (int)call.Body["tools"]![0]!["max_uses"]!));
    }

    [Fact]
    public async Task Encrypted_results_are_taken_back_whole_and_held_as_the_context()
    {
        await using var attendee = await StartAsync();
        attendee.Provider.Answer = call =>
            call.JsonAsync(
                """{"content":[{"type":"text","text":"Yes."}],"usage":{"input_tokens":9000,"output_tokens":100}}"""
            );
        const string Messages = """
            [{"role":"assistant","content":[{"type":"server_tool_use","id":"s","name":"web_search","input":{"query":"q"}},{"type":"web_search_tool_result","tool_use_id":"s","content":[{"type":"web_search_result","url":"https://example.org","title":"t","encrypted_content":"Zm9v","page_age":null}]},{"type":"text","text":"News.","citations":[{"type":"web_search_result_location","encrypted_index":"Zg"}]}]},{"role":"user","content":"Sure?"}]
            """;

        await PostAsync(attendee, "messages", $$""" "max_tokens":100,"messages":{{Messages}} """).OkAsync();

        Assert.Equal(Messages, Assert.Single(attendee.Provider.Calls).Body["messages"]!.ToJsonString());
        Assert.Equal((200_000 * 1250) + (100 * 10_000), (await attendee.LastRowAsync()).HeldNanos);
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.01m);
    }

    [Theory]
    [InlineData($$""" "input":[{{SearchCall}},{"role":"user","content":"Sure?"}] """)]
    [InlineData(""" "input":[{"type":"item_reference","id":"ws_2"}] """)]
    [InlineData(""" "input":"Sure?","previous_response_id":"resp_1" """)]
    public async Task Results_that_stay_at_the_provider_are_held_at_the_input_that_they_came_with(string members)
    {
        await using var attendee = await StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync(Response);
        await PostAsync(attendee, "responses", """ "input":"What is new?","tools":[{"type":"web_search"}] """)
            .OkAsync();

        await PostAsync(attendee, "responses", $$""" "max_output_tokens":100,{{members}} """).OkAsync();

        Assert.InRange(((await attendee.LastRowAsync()).HeldNanos - (100 * 10_000)) / 1250, 31_000, 32_000);
    }

    [Fact]
    public async Task A_conversation_of_many_searches_goes_on_while_the_key_can_pay_its_likely_cost()
    {
        await using var attendee = await StartAsync();
        attendee.Minter.Workshop = attendee.Minter.Workshop with
        {
            BudgetNanos = Usd(1.2m),
            Models = [Searching with { ContextTokens = 1_000_000 }],
        };
        List<string> items = ["""{"role":"user","content":"What is new?"}"""];
        for (var turn = 1; turn <= 5; turn++)
        {
            string[] found =
            [
                SearchCall.Replace("ws_1", $"ws_a{turn}", StringComparison.Ordinal),
                SearchCall.Replace("ws_1", $"ws_b{turn}", StringComparison.Ordinal),
            ];
            var reply =
                $$$"""{"id":"resp_{{{turn}}}","output":[{{{string.Join(',', found)}}}],"usage":{"input_tokens":{{{turn * 40_000}}},"output_tokens":100}}""";
            attendee.Provider.Answer = call => call.JsonAsync(reply);

            await PostAsync(
                    attendee,
                    "responses",
                    $$""" "tools":[{"type":"web_search"}],"input":[{{string.Join(',', items)}}] """
                )
                .OkAsync();

            items.AddRange(found);
        }
    }

    [Theory]
    [InlineData("gpt-4.1", "web_search_preview", 0.081)]
    [InlineData("gpt-4.1", "web_search", 0.051)]
    [InlineData("gpt-5", "web_search_preview", 0.051)]
    public async Task The_dearer_preview_is_charged_at_its_own_fee(string id, string type, decimal dollars)
    {
        await using var attendee = await Attendee.StartAsync(
            ProviderPreset.OpenAI,
            Searching with
            {
                Id = id,
                Aliases = ["m"],
            }
        );
        attendee.Provider.Answer = call => call.JsonAsync(Response);
        await PostAsync(attendee, "responses", $$""" "input":"hi","tools":[{"type":"{{type}}"}] """).OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Exact, dollars);
    }

    [Fact]
    public async Task A_router_is_not_sent_a_search_that_the_models_own_engine_would_run_unlimited()
    {
        await using var attendee = await Attendee.StartAsync(
            ProviderPreset.OpenRouter,
            Searching with
            {
                Id = "google/gemini-3-pro",
                Aliases = ["m"],
            }
        );
        var error = await PostAsync(attendee, "messages", $$""" "tools":[{{ClaudeSearch}}],{{Question}} """)
            .RefusedAsync(400, "unsupported_parameter");
        error.Says("Use the tool `openrouter:web_search`");
    }

    [Fact]
    public async Task A_search_that_is_dearer_than_the_file_says_is_charged_so_and_raises_no_other_hold()
    {
        await using var attendee = await StartAsync(ProviderPreset.OpenRouter);
        await attendee.Client.ChatAsync().OkAsync();
        var plain = (await attendee.LastRowAsync()).HeldNanos;
        attendee.Provider.Answer = call =>
            call.JsonAsync(
                """{"choices":[{"message":{"content":"News."}}],"usage":{"prompt_tokens":8000,"completion_tokens":100,"cost":0.024}}"""
            );

        await PostAsync(attendee, "chat/completions", $$""" "plugins":[{"id":"web"}],{{Question}} """).OkAsync();

        await attendee.ExpectChargeAsync(Outcome.Repriced, 0.024m);
        await attendee.Client.ChatAsync().OkAsync();
        Assert.Equal(plain, (await attendee.LastRowAsync()).HeldNanos);
    }

    private static Task<Attendee> StartAsync(ProviderPreset? preset = null) =>
        Attendee.StartAsync(workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { Preset = preset ?? ProviderPreset.Generic },
                AllowsEstimates = true,
                BudgetNanos = Usd(0.25m),
                Models = [Searching],
            }
        );

    private static Task<HttpResponseMessage> PostAsync(Attendee attendee, string path, string members) =>
        attendee.Client.PostJsonAsync($"/v1/{path}", $$"""{"model":"m",{{members}}}""");
}
