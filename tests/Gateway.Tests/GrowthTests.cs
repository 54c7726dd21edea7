using System.Globalization;
using System.Text;
using Minter.Gateway.Reading;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>What is held beyond a request's bytes, because a chat template or a normalizer may lengthen it.</summary>
public sealed class GrowthTests
{
    private const string Hi = """{"role":"user","content":"hi"}""";
    private const string Tool = """ "tools":[{"function":{}}] """;

    [Theory]
    [InlineData("plain <text>, 1e15 and \\n", 0)]
    [InlineData("中文 한국어 да 😀", 0)]
    [InlineData("\uFDFA\uFDFA", 60)]
    [InlineData(@"\uFDFA\ufdfa", 54)]
    [InlineData("é", 1)]
    [InlineData(@"\u00e9 \ud83d C:\\users", 0)]
    [InlineData("\u023A", 1)]
    [InlineData("\U0001D160", 8)]
    [InlineData(@"\ud834\udd60", 0)]
    public void A_letter_counts_as_its_longest_normal_form(string text, long growth) =>
        Assert.Equal(growth, JsonText.GrowthWhenNormalized(Encoding.UTF8.GetBytes(text)));

    [Theory]
    [InlineData("""{"a":[1,2,3]}""", 3)]
    [InlineData("""["1,2:3e9"]""", 0)]
    [InlineData("[1e15,-1E+300]", 17 + 1 + 302)]
    [InlineData("[1e99999999999]", 326)]
    [InlineData("[12345678901234567890]", 4)]
    [InlineData("a3e99 3e99b", 0)]
    [InlineData("\"<>&'\u007F\"", 25)]
    [InlineData("\"é中😀\\b\"", 4 + 3 + 8 + 4)]
    public void Data_is_spaced_out_and_escaped_and_its_numbers_are_written_in_full(string json, long growth) =>
        Assert.Equal(growth, Reprinting.Data.GrowthOf(Encoding.UTF8.GetBytes(json)));

    [Theory]
    [InlineData("""{\"a\":\"1,\\\"2,\",\"b\":[1,2]}""", 4)]
    [InlineData("""\u005b1\u006515\u002c1]""", 17 + 1)]
    [InlineData("""\"\u005c\u0075fdfa\" """, 27)]
    [InlineData("""[NaN,1,\"open""", 2)]
    public void Json_in_a_string_is_read_through_its_escapes(string text, long growth) =>
        Assert.Equal(growth, Reprinting.Data.GrowthInString(Encoding.UTF8.GetBytes(text)));

    [Theory]
    [InlineData("{}", 0, 0)]
    [InlineData("[1,2]", 3 * 8, 3 * 3)]
    [InlineData("[[1,2]]", (2 * 8) + (3 * 9), (2 * 3) + (3 * 4))]
    [InlineData("""{"city":1}""", 16 + 1 + 12 + 4, 6 + 1 + 16 + 8)]
    [InlineData("""{"description":"Words"}""", 16 + 1 + 12 + 11, 6 + 1)]
    [InlineData("""[{"description":"A\nb"}]""", 34 + 1 + 12 + 11, 14 + 1 + 4 + 2)]
    public void Arguments_and_schemas_gain_lines_tags_and_repeats(string json, long asArguments, long asSchema)
    {
        var bytes = Encoding.UTF8.GetBytes(json);
        Assert.Equal(
            (asArguments, asSchema),
            (Reprinting.Arguments.GrowthOf(bytes), Reprinting.Schema.GrowthOf(bytes))
        );
    }

    [Theory]
    [InlineData("chat/completions", $""" "messages":[{Hi},{Hi}],"temperature":0.5 """, 0)]
    [InlineData("chat/completions", """ "messages":[{"role":"user","content":"[1,2] <a>"}] """, 0)]
    [InlineData("chat/completions", """ "messages":[{},null] """, 10 + 40)]
    [InlineData("chat/completions", """ "messages":[{"role":"user","name":[1,2,3]}] """, 2)]
    [InlineData("chat/completions", """ "messages":[{"content":"a,b <","role":"tool"}] """, 40 + 5)]
    [InlineData("chat/completions", """ "messages":[{"role":"function","content":"[1,2]"}] """, 40 + 1)]
    [InlineData(
        "chat/completions",
        """ "messages":[{"tool_calls":[{},{"function":{"arguments":"[1,2]"}}]}] """,
        80 + 24
    )]
    [InlineData(
        "chat/completions",
        """ "messages":[{"function_call":{"name":"four"}},{"role":"tool"},{"role":"tool"}] """,
        40 + (2 * 46)
    )]
    [InlineData("chat/completions", """ "messages":[],"response_format":[1,2],"functions":[{}] """, 9 + 40)]
    [InlineData("messages", """ "messages":[{"content":[{"type":"tool_use","input":["\n"]}]}] """, 40 + 16 + 3)]
    [InlineData(
        "messages",
        """ "messages":[{"content":[{"type":"tool_result","content":[{"type":"text","text":"1,2"}]}]}] """,
        40 + 1
    )]
    [InlineData(
        "messages",
        """ "messages":[],"tools":[{"name":"four","description":"<","input_schema":[1,2]}] """,
        40 + 4 + 5 + 9
    )]
    [InlineData("responses", """ "input":[{"type":"function_call","arguments":"[1,2]"}],"text":[1,2] """, 40 + 24 + 9)]
    [InlineData("responses", """ "input":[{"type":"function_call_output","output":"[1,2]"}] """, 40 + 1)]
    [InlineData("responses", " \"input\":\"\uFDFA\" ", 30)]
    [InlineData("completions", " \"prompt\":[\"\",\"\"],\"suffix\":\"\uFDFA\" ", 30 + 14 + 30)]
    [InlineData("embeddings", " \"input\":[\"\uFDFA\",\"\"],\"input_type\":\"query\" ", 30 + 16)]
    public async Task Each_format_holds_what_it_can_gain(string path, string members, long growth) =>
        Assert.Equal(growth, await HeldBeyondBytesAsync(path, members));

    [Theory]
    [InlineData($"{Hi},{Hi},{Hi}", 2)]
    [InlineData(
        $$"""{"role":"user","content":[{"type":"text","text":" \u0068"},{"type":"text","text":"i"}]},{{Hi}}""",
        1
    )]
    [InlineData($$"""{{Hi}},{{Hi}},{"role":"user","content":"ho"}""", 0)]
    public async Task Tools_count_again_for_each_question_that_equals_the_last(string messages, long repeats) =>
        Assert.Equal(
            40 + (repeats * (15 + 40)),
            await HeldBeyondBytesAsync("chat/completions", $""" "messages":[{messages}],{Tool} """)
        );

    [Theory]
    [InlineData("123456789", 1)]
    [InlineData("call_1234567890", 0)]
    public async Task Tools_count_once_where_a_call_has_an_id_that_the_repeating_templates_refuse(
        string id,
        long repeats
    )
    {
        var members = $$""" "messages":[{{Hi}},{"role":"tool","tool_call_id":"{{id}}"},{{Hi}}],{{Tool}} """;
        Assert.Equal(80 + (repeats * (15 + 40)), await HeldBeyondBytesAsync("chat/completions", members));
    }

    [Fact]
    public async Task A_long_id_beside_a_list_of_calls_is_never_read_by_those_templates()
    {
        var members =
            $$""" "messages":[{{Hi}},{"role":"tool","tool_call_id":"call_1234567890","tool_calls":[]},{{Hi}}],{{Tool}} """;
        Assert.Equal(80 + 15 + 40, await HeldBeyondBytesAsync("chat/completions", members));
    }

    [Fact]
    public async Task Questions_that_differ_only_in_a_block_that_servers_drop_are_equal()
    {
        static string Question(string text) =>
            $$"""{"role":"user","content":[{"type":"search_result","content":[{"type":"text","text":"{{text}}"}]}]}""";
        Task<long> HeldAsync(string last) =>
            HeldBeyondBytesAsync(
                "messages",
                $$""" "messages":[{{Question("a")}},{{last}}],"tools":[{"name":"f","input_schema":{} }] """
            );

        Assert.Equal(await HeldAsync(Question("a")), await HeldAsync(Question("b")));
        Assert.True(await HeldAsync(Question("b")) > await HeldAsync(Hi));
    }

    [Fact]
    public async Task A_model_with_a_template_of_its_makers_is_not_held_for_repeated_tools_or_escaped_results()
    {
        var members =
            $$""" "messages":[{{Hi}},{"role":"tool","content":"{{new string('<', 5000)}}"},{{Hi}}],{{Tool}} """;
        Assert.Equal(80 + 25_000 + 15 + 40, await HeldBeyondBytesAsync("chat/completions", members));
        Assert.Equal(40, await HeldBeyondBytesAsync("chat/completions", members, ProviderPreset.OpenAI));
    }

    [Fact]
    public async Task The_size_that_a_refusal_says_will_fit_does_fit()
    {
        await using var attendee = await Attendee.StartAsync(workshop => workshop with { BudgetNanos = Usd(0.05m) });
        Task<HttpResponseMessage> SendAsync(int bytes) =>
            attendee.Client.ChatAsync(
                $$"""{"model":"m","messages":[{"role":"tool","content":"{{new string('<', bytes - 55)}}"}]}"""
            );

        var message = (string)(await SendAsync(20_000).RefusedAsync(402, "key_budget_exhausted"))["message"]!;

        var size = message.Split("send less: ")[1].Split(' ')[0];
        await SendAsync(int.Parse(size, NumberStyles.AllowThousands, CultureInfo.InvariantCulture)).OkAsync();
    }

    [Fact]
    public async Task The_usual_variables_of_a_template_cost_their_bytes()
    {
        const string Usual = """
            "chat_template_kwargs":{"enable_thinking":false,"thinking":true,"reasoning_effort":"high","thinking_budget":-1,
            "thinking_mode":"adaptive","reasoning_strength":"high","scale":0.5,"model_identity":"You are a tutor.","documents":null}
            """;
        Assert.Equal(0, await HeldBeyondBytesAsync("chat/completions", $""" "messages":[{Hi}],{Usual} """));
    }

    [Theory]
    [InlineData("eos_token", "\"1 1 1\"")]
    [InlineData("think_end_token", "\"a\"")]
    [InlineData("bos_token", "1e300")]
    [InlineData("chat_template", "\"{{'1'*999999}}\"")]
    [InlineData("reasoning_effort", "\"1 1\"")]
    [InlineData("documents", "[{},{}]")]
    public async Task A_variable_that_a_template_may_write_many_times_is_refused(string name, string value)
    {
        await using var attendee = await Attendee.StartAsync();

        var error = await attendee
            .Client.ChatAsync(
                Expect.Chat(
                    $$"""
                    "chat_template_kwargs":{"{{name}}":{{value}}}
                    """
                )
            )
            .RefusedAsync(400, "unsupported_parameter");

        error.Says($"`chat_template_kwargs.{name}` is not available");
        Assert.Empty(attendee.Provider.Calls);
    }

    private static async Task<long> HeldBeyondBytesAsync(string path, string members, ProviderPreset? preset = null)
    {
        // A token of input costs a nano-dollar, and nothing else costs anything.
        await using var attendee = await Attendee.StartAsync(
            preset ?? ProviderPreset.Generic,
            M with
            {
                Prices = new(1_000_000, 0, 1_000_000, 1_000_000, 1_000_000),
                InputOverheadTokens = 0,
            }
        );
        attendee.Provider.Answer = call => call.JsonAsync("""{"usage":{"input_tokens":1,"output_tokens":1}}""");
        var body = $$"""{"model":"m",{{members}}}""";
        await attendee.Client.PostJsonAsync($"/v1/{path}", body).OkAsync();
        return (await attendee.LastRowAsync()).HeldNanos - Encoding.UTF8.GetByteCount(body);
    }
}
