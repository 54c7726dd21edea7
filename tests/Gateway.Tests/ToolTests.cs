using System.Text.Json.Nodes;
using Minter.Ledger.Notes;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>What runs at the caller passes whole. What runs at the provider never does, and nothing goes on emptied.</summary>
public sealed class ToolTests
{
    private const string Function = """{"type":"function","name":"f","parameters":{}}""";
    private const string Own = """{"name":"f","input_schema":{}}""";

    [Theory]
    [InlineData(
        "messages",
        """ "context_management":{"edits":[{"type":"clear_thinking_20251015","keep":"all"},{"type":"clear_tool_uses_20250919","keep":{"type":"tool_uses","value":3}}]} """
    )]
    [InlineData(
        "messages",
        """ "tools":[{"name":"f","input_schema":{},"defer_loading":true}],"messages":[{"role":"user","content":[{"type":"tool_result","tool_use_id":"1","content":[{"type":"tool_reference","tool_name":"f"}]}]}] """
    )]
    [InlineData(
        "messages",
        """ "tools":[{"type":"bash_20250124","name":"bash"},{"type":"text_editor_20250728","name":"str_replace_based_edit_tool","max_characters":9},{"type":"memory_20250818","name":"memory"}] """
    )]
    [InlineData(
        "messages",
        """ "messages":[{"role":"system","output_config":{"effort":"low"},"content":[{"type":"tool_addition","tool":{"type":"tool_definition","definition":{"name":"g","input_schema":{}}}},{"type":"tool_removal","tool":{"type":"tool_reference","name":"f"}}]}] """
    )]
    [InlineData(
        "responses",
        $$""" "tools":[{"type":"namespace","name":"n","description":"d","tools":[{{Function}}]},{"type":"apply_patch"},{"type":"tool_search","execution":"client","parameters":{} }] """
    )]
    [InlineData(
        "responses",
        $$""" "input":[{"type":"additional_tools","id":"at_1","role":"developer","tools":[{{Function}}]},{"type":"configuration_update","reasoning":{"effort":"low"} }] """
    )]
    [InlineData(
        "responses",
        """ "input":[{"type":"tool_search_call","call_id":"1","execution":"client","arguments":{}},{"type":"tool_search_output","id":"t","call_id":"1","execution":"client","tools":[]}] """
    )]
    [InlineData(
        "responses",
        """ "input":[{"type":"apply_patch_call","call_id":"1","operation":{"type":"delete_file","path":"a"}},{"type":"apply_patch_call_output","id":"o","call_id":"1","status":"completed"}] """
    )]
    [InlineData(
        "responses",
        """ "moderation":{"model":"x"},"tools":[{"type":"function","name":"f","output_schema":{},"async":true}] """
    )]
    [InlineData("chat/completions", """ "tools":[{"type":"custom","name":"f","format":{"type":"text"}}] """)]
    [InlineData(
        "chat/completions",
        """ "messages":[{"role":"assistant","tool_calls":[{"id":"1","signature":"s","cache_control":{"type":"ephemeral"}}]}] """
    )]
    [InlineData(
        "chat/completions",
        """ "chat_template_kwargs":{"a":1},"structured_outputs":{"regex":"a"},"extra_body":{"google":{"thinking_config":{}}} """
    )]
    [InlineData(
        "chat/completions",
        """ "provider":{"sort":"price","data_collection":"deny","require_parameters":true} """
    )]
    [InlineData("images/generations", """ "prompt":"a duck","aspect_ratio":"16:9","seed":7 """)]
    public async Task What_costs_only_its_text_is_forwarded_whole(string path, string members)
    {
        await using var attendee = await StartAsync();

        using var response = await PostAsync(attendee, path, members).OkAsync();

        var forwarded = Assert.Single(attendee.Provider.Calls).Body;
        Assert.Null(response.Header("x-minter-dropped"));
        Assert.All(JsonNode.Parse($"{{{members}}}")!.AsObject(), sent =>
            Assert.True(JsonNode.DeepEquals(sent.Value, forwarded[sent.Key]), sent.Key)
        );
    }

    [Theory]
    [InlineData("responses", Function, """{"type":"web_search","external_web_access":false}""", "web_search")]
    [InlineData("responses", Function, """{"type":"tool_search"}""", "tool_search")]
    [InlineData("messages", Own, """{"type":"web_fetch_20250910","name":"web_fetch"}""", "web_fetch_20250910")]
    [InlineData(
        "chat/completions",
        """{"type":"function","function":{"name":"f"}}""",
        """{"type":"openrouter:web_search"}""",
        "openrouter:web_search"
    )]
    public async Task A_hosted_tool_beside_the_callers_own_is_dropped_named_and_kept_for_the_key_page(
        string path,
        string own,
        string hosted,
        string type
    )
    {
        await using var attendee = await StartAsync();

        using var response = await PostAsync(attendee, path, $"\"tools\":[{hosted},{own},{hosted}]").OkAsync();

        Assert.Equal($"[{own}]", Assert.Single(attendee.Provider.Calls).Body["tools"]!.ToJsonString());
        Assert.Equal($"tools[]:{type}", response.Header("x-minter-dropped"));
        Assert.Equal(
            $"tools[]:{type}",
            Assert.Single(await attendee.Minter.Get<DroppedFieldBook>().RecentAsync(attendee.Key.Key.Id)).Name
        );
    }

    [Theory]
    [InlineData(
        "messages",
        $$""" "tool_choice":{"type":"tool","name":"web_search"},"tools":[{{Own}},{"type":"web_search_20250305","name":"web_search"}] """,
        "tools[1].type"
    )]
    [InlineData(
        "responses",
        $$""" "tools":[{{Function}},{"type":"web_search"}],"tool_choice":{"type":"web_search"} """,
        "tool_choice.type"
    )]
    [InlineData(
        "responses",
        $$""" "tools":[{{Function}}],"tool_choice":{"type":"allowed_tools","tools":[{"type":"mcp"}]} """,
        "tool_choice.tools[0].type"
    )]
    [InlineData(
        "responses",
        """ "tools":[{"type":"function","name":"f","defer_loading":true},{"type":"tool_search"}] """,
        "tools[1].type"
    )]
    [InlineData(
        "messages",
        $$""" "tools":[{{Own}},{"type":"telescope_20251124","name":"telescope"}] """,
        "tools[1].type"
    )]
    [InlineData(
        "messages",
        """ "context_management":{"edits":[{"type":"compact_20260112"}]} """,
        "context_management.edits[0].type"
    )]
    [InlineData("chat/completions", """ "provider":{"only":["dear"]} """, "provider.only")]
    [InlineData(
        "chat/completions",
        """ "extra_body":{"google":{"cached_content":"c"}} """,
        "extra_body.google.cached_content"
    )]
    [InlineData("completions", """ "prompt":"a","best_of":2 """, "best_of")]
    public async Task What_is_asked_for_and_cannot_be_bounded_is_refused(string path, string members, string param)
    {
        await using var attendee = await StartAsync();
        Assert.Equal(
            param,
            (string?)(await PostAsync(attendee, path, members).RefusedAsync(400, "unsupported_parameter"))["param"]
        );
    }

    [Theory]
    [InlineData("chat/completions", """ "input":"hi" """, "has `input` and no `messages`", "/v1/responses")]
    [InlineData(
        "responses",
        """ "input":null,"messages":[] """,
        "has `messages` and no `input`",
        "/v1/chat/completions"
    )]
    [InlineData(
        "chat/completions",
        """ "messages":[{"role":"user","parts":["hi"]}] """,
        "`messages[0]` has `parts` and no `content`",
        ""
    )]
    [InlineData(
        "chat/completions",
        """ "messages":[{"content":[{"type":"text","content":"hi"}]}] """,
        "has `content` and no `text`",
        ""
    )]
    [InlineData("chat/completions", $""" "tools":[{Function}] """, "`tools[0]` has `name` and no `function`", "")]
    [InlineData(
        "responses",
        """ "tools":[{"type":"function","function":{"name":"f"}}] """,
        "`tools[0].function`",
        "in the tool itself"
    )]
    [InlineData(
        "messages",
        """ "tools":[{"name":"f","parameters":{}}] """,
        "has `parameters` and no `input_schema`",
        ""
    )]
    [InlineData("embeddings", """ "texts":["hi"] """, "has `texts` and no `input`", "")]
    public async Task A_request_that_dropping_would_empty_is_refused_with_its_shape(
        string path,
        string members,
        string shape,
        string advice
    )
    {
        await using var attendee = await StartAsync();
        var error = await PostAsync(attendee, path, members).RefusedAsync(400, "invalid_request");
        error.Says(shape);
        error.Says(advice);
    }

    [Fact]
    public async Task A_hidden_description_and_each_reference_to_a_tool_are_held_for()
    {
        await using var attendee = await StartAsync();
        var references = string.Join(',', Enumerable.Repeat("""{"type":"tool_reference","tool_name":"f"}""", 10));
        await PostAsync(
                attendee,
                "messages",
                $$"""
                "max_tokens":0,"messages":[{"content":[{"type":"tool_result","content":[{{references}}]}]}],
                "tools":[{"type":"memory_20250818","name":"memory"},{"name":"f","description":"{{new string(
                    'x',
                    10_000
                )}}","input_schema":{} }]
                """
            )
            .OkAsync();
        Assert.InRange((await attendee.LastRowAsync()).HeldNanos / 1250, 113_000, 115_000);
    }

    [Fact]
    public async Task Fields_pass_with_the_betas_that_they_need_and_preferences_with_the_ceiling()
    {
        const string Needed =
            "context-management-2025-06-27,advanced-tool-use-2025-11-20,thinking-display-updates-2026-08-18";
        await using var attendee = await StartAsync(ProviderPreset.OpenRouter);
        attendee.Client.DefaultRequestHeaders.Add("anthropic-beta", $"{Needed},compact-2026-01-12");

        using var response = await PostAsync(
                attendee,
                "messages",
                """ "provider":{"zdr":true},"service_tier":"flex" """
            )
            .OkAsync();

        var call = Assert.Single(attendee.Provider.Calls);
        Assert.Equal(
            (Needed, "service_tier, anthropic-beta:compact-2026-01-12"),
            (call.Headers["anthropic-beta"], response.Header("x-minter-dropped"))
        );
        Assert.Equal(
            """{"zdr":true,"max_price":{"prompt":1,"completion":10,"request":0}}""",
            call.Body["provider"]!.ToJsonString()
        );
        Assert.False(call.Body.ContainsKey("service_tier"));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_key_keeps_the_latest_twenty_names_that_were_dropped(Store store)
    {
        await using var attendee = await Attendee.StartAsync(store: store);
        for (var field = 0; field < 25; field++)
        {
            attendee.Minter.Clock.Advance(TimeSpan.FromSeconds(1));
            await attendee.Client.ChatAsync(Expect.Chat($"\"x\\u0000{field}\":1")).OkAsync();
        }

        var kept = await attendee.Minter.Get<DroppedFieldBook>().RecentAsync(attendee.Key.Key.Id);
        Assert.Equal(
            Enumerable.Range(5, 20).Reverse().Select(field => $"x {field}"),
            kept.Select(dropped => dropped.Name)
        );
    }

    private static async Task<Attendee> StartAsync(ProviderPreset? preset = null)
    {
        var attendee = await Attendee.StartAsync(preset ?? ProviderPreset.Generic, M with { ImageTokens = 1000 });
        attendee.Provider.Answer = call =>
            call.JsonAsync("""{"data":[{}],"usage":{"input_tokens":10,"output_tokens":20}}""");
        return attendee;
    }

    private static Task<HttpResponseMessage> PostAsync(Attendee attendee, string path, string members) =>
        attendee.Client.PostJsonAsync($"/v1/{path}", $$"""{"model":"m",{{members}} }""");
}
