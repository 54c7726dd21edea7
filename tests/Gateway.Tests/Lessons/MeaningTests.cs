using System.Text.Json.Nodes;
using Minter.Ledger.Workshops;
using static Minter.Tests.Gateway.Expect;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Lessons;

/// <summary>A field that changes the answer is forwarded or refused, and one that cannot raise the price is forwarded.</summary>
public sealed class MeaningTests
{
    [Theory]
    [InlineData(
        "chat/completions",
        """ "grammar":"root ::= \"yes\"","json_schema":{"type":"object"},"typical_p":0.5,"repeat_penalty":1.1,"min_tokens":5 """
    )]
    [InlineData(
        "chat/completions",
        """ "guided_choice":["a"],"stop_token_ids":[1],"continue_final_message":true,"transforms":["middle-out"] """
    )]
    [InlineData(
        "chat/completions",
        """ "search_parameters":{"mode":"off"},"search_domain_filter":["example.org"],"system":"Be brief." """
    )]
    [InlineData(
        "chat/completions",
        """ "messages":[{"role":"assistant","partial":true,"images":[{"type":"image_url","image_url":{"url":"https://example.org/a.png"}}]}] """
    )]
    [InlineData("completions", """ "prompt":"a","grammar":"root ::= \"yes\"","echo":true,"n_cmpl":1 """)]
    [InlineData(
        "responses",
        """ "input":"a","seed":1,"stop":["x"],"grammar":"g","tools":[{"type":"shell","environment":{"type":"local"}}] """
    )]
    [InlineData(
        "messages",
        """ "min_p":0.1,"chat_template_kwargs":{"enable_thinking":false},"tools":[{"type":"computer_20250124","name":"computer","display_width_px":9}] """
    )]
    [InlineData("embeddings", """ "input":"a","task":"retrieval.query","truncate":true,"normalized":false """)]
    [InlineData("images/generations", """ "prompt":"a","negative_prompt":"b","width":512,"height":512 """)]
    public async Task A_field_that_changes_the_answer_at_some_server_is_forwarded(string path, string members)
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.JsonAsync("""{"data":[{}],"usage":{"input_tokens":10,"output_tokens":20}}""");
        var request = $$"""{"model":"m",{{members}}}""";

        using var response = await attendee.Client.PostJsonAsync($"/v1/{path}", request).OkAsync();

        var sent = Assert.Single(attendee.Provider.Calls).Body;
        Assert.Null(response.Header("x-minter-dropped"));
        Assert.All(JsonNode.Parse(request)!.AsObject(), member =>
            Assert.True(JsonNode.DeepEquals(member.Value, sent[member.Key]), member.Key)
        );
    }

    [Theory]
    [InlineData("chat/completions", "n_cmpl", "8")]
    [InlineData("chat/completions", "chat_template", "\"{{ messages * 99 }}\"")]
    [InlineData("chat/completions", "data_sources", "[{}]")]
    [InlineData("chat/completions", "enable_search", "true")]
    [InlineData("responses", "n", "2")]
    [InlineData("images/generations", "steps", "50")]
    [InlineData("images/generations", "image_url", "\"https://example.org/a.png\"")]
    public async Task One_that_cannot_be_bounded_is_refused_unless_the_file_lets_it_pass(
        string path,
        string field,
        string value
    )
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call =>
            call.JsonAsync("""{"data":[{}],"usage":{"input_tokens":10,"output_tokens":20}}""");
        Task<HttpResponseMessage> SendAsync() =>
            attendee.Client.PostJsonAsync($"/v1/{path}", $$"""{"model":"m","{{field}}":{{value}} }""");

        Assert.Equal(field, (string?)(await SendAsync().RefusedAsync(400, "unsupported_parameter"))["param"]);

        var workshop = attendee.Minter.Workshop;
        attendee.Minter.Workshop = workshop with { Upstream = workshop.Upstream with { ExtraFields = [field] } };
        await SendAsync().OkAsync();
        Assert.NotNull(Assert.Single(attendee.Provider.Calls).Body[field]);
    }

    [Theory]
    [InlineData(""" "n_predict":50 """, 50)]
    [InlineData(""" "n_predict":-1 """, 8192)]
    [InlineData(""" "n_predict":900,"max_tokens":70 """, 70)]
    public async Task Another_name_for_the_output_limit_is_sent_as_the_one_limit(string members, long limit)
    {
        await using var attendee = await Attendee.StartAsync();
        await attendee.Client.ChatAsync(Chat(members)).OkAsync();
        var call = Assert.Single(attendee.Provider.Calls);
        Assert.Equal((limit, null), (call.Limit, call.Body["n_predict"]));
    }

    [Theory]
    [InlineData("""[{"id":"response-healing"}]""", false, """[{"id":"response-healing"}]""")]
    [InlineData(
        """[{"id":"response-healing"}]""",
        true,
        """[{"id":"response-healing"},{"id":"file-parser","pdf":{"engine":"native"}}]"""
    )]
    [InlineData("""[{"id":"file-parser"}]""", true, """[{"id":"file-parser","pdf":{"engine":"native"}}]""")]
    [InlineData(
        """[{"id":"file-parser","pdf":{"engine":"native"}}]""",
        true,
        """[{"id":"file-parser","pdf":{"engine":"native"}}]"""
    )]
    [InlineData(
        """[{"id":"file-parser","pdf":{"engine":"cloudflare-ai"}}]""",
        true,
        """[{"id":"file-parser","pdf":{"engine":"cloudflare-ai"}}]"""
    )]
    [InlineData("""[{"id":"web","enabled":false,"mode":"deep"}]""", false, """[{"id":"web","enabled":false}]""")]
    [InlineData(
        """[{"id":"file-parser","enabled":false,"pdf":{"engine":"native"}}]""",
        true,
        """[{"id":"file-parser","pdf":{"engine":"native"}}]"""
    )]
    public async Task A_routers_free_plugins_pass_and_a_file_never_goes_to_the_paid_reader(
        string plugins,
        bool hasFile,
        string forwarded
    )
    {
        await using var attendee = await Attendee.StartAsync(
            ProviderPreset.OpenRouter,
            M with
            {
                ContextTokens = 100_000,
            }
        );
        var chat = hasFile ? Samples.ChatWith(Samples.PdfPart()) : Http.Hello;

        await attendee.Client.ChatAsync($$"""{"plugins":{{plugins}},{{chat[1..]}}""").OkAsync();

        Assert.Equal(forwarded, Assert.Single(attendee.Provider.Calls).Body["plugins"]!.ToJsonString());
    }

    [Fact]
    public async Task A_choice_of_endpoints_passes_under_the_ceiling_and_the_lower_of_two_ceilings_stands()
    {
        await using var attendee = await Attendee.StartAsync(ProviderPreset.OpenRouter);
        const string Choice = """ "order":["a"],"only":["a","b/fp8"],"sort":"throughput" """;

        await attendee
            .Client.ChatAsync(Chat($$$""" "provider":{{{{Choice}}},"max_price":{"prompt":"0.5","completion":99}} """))
            .OkAsync();

        Assert.Equal(
            $$$"""{{{{Choice.Trim()}}},"max_price":{"prompt":0.5,"completion":10,"request":0}}""",
            Assert.Single(attendee.Provider.Calls).Body["provider"]!.ToJsonString()
        );
    }

    [Fact]
    public async Task A_choice_of_endpoints_is_refused_for_a_model_that_gets_no_ceiling()
    {
        await using var attendee = await Attendee.StartAsync(
            ProviderPreset.OpenRouter,
            M with
            {
                Prices = null,
                PerRequestNanos = 1000,
            }
        );
        (
            await attendee
                .Client.ChatAsync(Chat(""" "provider":{"only":["dear"]} """))
                .RefusedAsync(400, "unsupported_parameter")
        ).Says("provider.only");
    }

    [Fact]
    public async Task A_file_for_the_provider_to_store_is_refused_with_the_way_to_send_it()
    {
        await using var attendee = await Attendee.StartAsync();
        (await attendee.Client.PostJsonAsync("/v1/files", "{}").RefusedAsync(404, "unknown_route")).Says(
            "in `file_data`"
        );
        (
            await attendee
                .Client.ChatAsync(ChatOf("""[{"type":"file","file":{"file_id":"f"}}]"""))
                .RefusedAsync(400, "unsupported_parameter")
        ).Says("in `file_data`");
    }

    [Fact]
    public async Task A_providers_own_settings_pass_where_they_cost_nothing()
    {
        await using var attendee = await Attendee.StartAsync(ProviderPreset.Venice);
        await attendee
            .Client.ChatAsync(Chat(""" "venice_parameters":{"disable_thinking":true,"enable_web_search":"off"} """))
            .OkAsync();
        Assert.Equal(
            """{"disable_thinking":true,"enable_web_search":"off","include_venice_system_prompt":false}""",
            Assert.Single(attendee.Provider.Calls).Body["venice_parameters"]!.ToJsonString()
        );
    }

    [Theory]
    [InlineData(""" "plugins":[{"id":"file-parser","pdf":{"engine":"mistral-ocr"}}] """, "plugins[0]")]
    [InlineData(""" "plugins":[{"id":"response-healing"},{"id":"fusion"}] """, "plugins[1]")]
    [InlineData(""" "provider":{"only":["openai/priority"]} """, "provider.only")]
    [InlineData(""" "venice_parameters":{"enable_web_search":"auto"} """, "venice_parameters.enable_web_search")]
    public async Task What_can_raise_the_price_stays_refused(string members, string param)
    {
        await using var attendee = await Attendee.StartAsync(ProviderPreset.OpenRouter);
        Assert.Equal(
            param,
            (string?)
                (await attendee.Client.ChatAsync(Chat(members)).RefusedAsync(400, "unsupported_parameter"))["param"]
        );
    }
}
