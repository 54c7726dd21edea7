using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>
/// A part of a turn that a template may have left out is held by its bytes once the cause of that is gone. In these requests X stands
/// for 10,000 bytes, and the provider reports 3,000 tokens.
/// </summary>
public sealed class OmissionTests
{
    private static readonly Dictionary<string, string> Messages = new()
    {
        ["system"] = """{"role":"system","content":"1"}""",
        ["SYSTEM"] = """{"role":"system","content":"X"}""",
        ["developer"] = """{"role":"developer","content":"1"}""",
        ["user"] = """{"role":"user","content":"1"}""",
        ["other"] = """{"role":"user","content":"2"}""",
        ["USER"] = """{"role":"user","content":"X"}""",
        ["answer"] = """{"role":"assistant","content":"1"}""",
        ["ANSWER"] = """{"role":"assistant","content":"X"}""",
        ["CHANNEL"] = """{"role":"assistant","content":"<|channel>X<channel|>"}""",
        ["SEED"] = """{"role":"assistant","content":"X</seed\u003athink>"}""",
        ["call"] = """{"role":"assistant","tool_calls":[{}]}""",
        ["CALL"] = """{"role":"assistant","content":"X","tool_calls":[{}]}""",
        ["result"] = """{"role":"tool","content":"1"}""",
        ["named"] = """{"role":"tool","tool_call_id":"call_0123456789","content":"1"}""",
        ["RESULT"] = """{"role":"tool","content":"X"}""",
        ["item"] = """{"type":"function_call","arguments":"{}"}""",
        ["output"] = """{"type":"function_call_output","output":"1"}""",
    };

    [Theory]
    [InlineData("SYSTEM user call result", "SYSTEM user call result call result", 0)]
    [InlineData("SYSTEM user call result", "SYSTEM user call result answer other", 1)]
    [InlineData("SYSTEM user call named", "SYSTEM user call named answer other", 0)]
    [InlineData("SYSTEM user", "SYSTEM user answer other", 0)]
    [InlineData("SYSTEM user", "SYSTEM user system other", 0)]
    [InlineData("SYSTEM system user", "SYSTEM user", 1)]
    [InlineData("SYSTEM system user", "SYSTEM developer user", 1)]
    [InlineData("USER call RESULT", "USER call RESULT answer other", 0)]
    [InlineData("USER call RESULT answer user", "USER call RESULT answer other", 0)]
    [InlineData("USER call RESULT user", "USER call RESULT", 1)]
    [InlineData("USER CALL result answer", "USER CALL result call result", 1)]
    [InlineData("user call RESULT answer other answer user", "user call RESULT answer other", 0)]
    [InlineData("USER CALL", "USER CALL result", 1)]
    [InlineData("USER CALL result", "USER CALL", 1)]
    [InlineData("USER CHANNEL user", "USER CHANNEL user", 1)]
    [InlineData("USER SEED user", "USER SEED user", 1)]
    public async Task Messages_that_may_be_back_are_held_by_their_bytes(string first, string second, long texts) =>
        Assert.Equal(
            texts,
            await HeldTextsAsync("chat/completions", List("messages", first), List("messages", second))
        );

    [Theory]
    [InlineData("USER ANSWER item output", "USER ANSWER item output answer other", 0)]
    [InlineData("USER ANSWER item", "USER ANSWER other answer item", 1)]
    public async Task Words_before_a_call_that_is_an_item_may_stand_beside_it(
        string first,
        string second,
        long texts
    ) => Assert.Equal(texts, await HeldTextsAsync("responses", List("input", first), List("input", second)));

    [Theory]
    [InlineData(""" "instructions":"X" """, "user item output", "user item output item output", 0)]
    [InlineData(""" "instructions":"X" """, "user item output", "user item output answer other", 1)]
    [InlineData(""" "instructions":"X" """, "system user", "user", 1)]
    [InlineData(""" "tools":[{"type":"function","name":"f","description":"X"}] """, "user", "other", 0)]
    [InlineData(""" "tools":[{"type":"function","name":"f","description":"X"}] """, "system", "system user", 1)]
    public async Task Instructions_and_tools_depend_on_the_messages(
        string member,
        string first,
        string second,
        long texts
    ) =>
        Assert.Equal(
            texts,
            await HeldTextsAsync("responses", $"{List("input", first)},{member}", $"{member},{List("input", second)}")
        );

    [Fact]
    public async Task Growth_that_a_model_is_not_held_for_is_not_saved_either()
    {
        await using var attendee = await Attendee.StartAsync(
            ProviderPreset.OpenAI,
            M with
            {
                Prices = new(1_000_000, 0, 1_000_000, 1_000_000, 1_000_000),
            }
        );
        attendee.Provider.InputTokens = 3000;
        var json = $$"""{"model":"m","messages":[{"role":"tool","content":"{{new string('<', 10_000)}}"}]}""";

        await attendee.Client.ChatAsync(json).OkAsync();
        await attendee.Client.ChatAsync(json).OkAsync();

        Assert.InRange((await attendee.LastRowAsync()).HeldNanos, 3000 + 1024, 3100 + 1024);
    }

    [Fact]
    public async Task A_system_message_may_be_back_once_it_is_the_first()
    {
        var input = List("input", "SYSTEM user");
        Assert.Equal(1, await HeldTextsAsync("responses", $""" "instructions":"1",{input} """, input));
    }

    [Fact]
    public async Task A_turn_too_long_to_outline_vouches_only_for_its_questions()
    {
        var messages = List("messages", $"SYSTEM USER{string.Concat(Enumerable.Repeat(" user", 600))}");
        Assert.Equal(2, await HeldTextsAsync("chat/completions", messages, messages));
    }

    [Theory]
    [InlineData("", 0)]
    [InlineData(""","defer_loading":true""", 3)]
    public async Task An_earlier_count_covers_the_growth_of_what_it_covers(string deferral, long texts)
    {
        var members =
            $$""" {{List("input", "user")}},"tools":[{"type":"namespace","tools":[{"type":"function","parameters":{"X":1}{{deferral}}}]}] """;
        Assert.Equal(texts, await HeldTextsAsync("responses", members, members));
    }

    private static string List(string name, string messages) =>
        $"\"{name}\":[{string.Join(',', messages.Split(' ').Select(message => Messages[message]))}]";

    /// <summary>The ten thousands of tokens that the second request is held at.</summary>
    private static async Task<long> HeldTextsAsync(string path, params string[] turns)
    {
        await using var attendee = await Attendee.StartAsync(
            M with
            {
                Prices = new(1_000_000, 0, 1_000_000, 1_000_000, 1_000_000),
            }
        );
        attendee.Provider.Answer = call => call.JsonAsync("""{"usage":{"input_tokens":3000,"output_tokens":1}}""");
        foreach (var members in turns)
        {
            var body = $$"""{"model":"m",{{members}} }""".Replace("X", new('x', 10_000), StringComparison.Ordinal);
            await attendee.Client.PostJsonAsync($"/v1/{path}", body).OkAsync();
            attendee.Minter.Clock.Advance(TimeSpan.FromSeconds(1));
        }

        return (await attendee.LastRowAsync()).HeldNanos / 10_000;
    }
}
