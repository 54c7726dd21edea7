using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Turns;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>
/// In these requests A, B and C stand for texts of 10,000 bytes. The provider reports 1,000 tokens for whatever it gets, so the ten
/// thousands of a hold say how many texts were counted by their bytes.
/// </summary>
public sealed class ConversationTests
{
    private const string Mark = """ "cache_control":{"type":"ephemeral"} """;
    private const string UserA = """{"role":"user","content":"A"}""";
    private const string UserB = """{"role":"user","content":"B"}""";
    private const string UserC = """{"role":"user","content":"C"}""";
    private const string JustA = $""" "messages":[{UserA}] """;
    private const string ToolB = """ "tools":[{"name":"f","input_schema":{},"description":"B"}] """;

    [Theory]
    [InlineData(JustA, JustA, 0)]
    [InlineData(JustA, $""" "messages":[{UserA},{UserB}] """, 1)]
    [InlineData(JustA, $""" "messages":[{UserA},{UserA},{UserA}] """, 2)]
    [InlineData($""" "messages":[{UserA},{UserB}] """, $""" "messages":[{UserA},{UserC}] """, 1)]
    [InlineData($""" "messages":[{UserA},{UserB}] """, $""" "messages":[{UserB},{UserA}] """, 2)]
    [InlineData(
        $""" "messages":[{UserA},{UserB}] """,
        $$""" "messages":[{"role":"user","content":"A!"},{{UserB}}] """,
        2
    )]
    [InlineData($$""" "messages":[{"role":"user","content":[{"type":"text","text":"A",{{Mark}}}]}] """, JustA, 0)]
    [InlineData(
        $$""" "messages":[{"role": "user", "content": [{{{Mark}}, "type": "text", "text": "A"}, {"type": "text", "text": "B", {{Mark}}}]}] """,
        """ "messages":[{"role": "user", "content": [{ "type": "text", "text": "A"}, {"type": "text", "text": "B" }]}] """,
        0
    )]
    [InlineData($""" {JustA},"system":"C",{ToolB} """, $""" {ToolB},"system":"C",{JustA} """, 0)]
    [InlineData($""" {JustA},"system":"C",{ToolB} """, $""" {JustA},"system":"C today",{ToolB} """, 1)]
    public async Task Only_what_is_new_or_changed_is_held_by_its_bytes(string first, string second, int byBytes)
    {
        await using var attendee = await StartAsync();
        await HeldTextsAsync(attendee, first);
        Assert.Equal(byBytes, await HeldTextsAsync(attendee, second));
    }

    [Theory]
    [InlineData(
        "messages",
        $$""" "messages":[{{UserA}},{"role":"assistant","content":[{"type":"thinking","thinking":"B"},{"type":"redacted_thinking","data":"C"}]}] """,
        2
    )]
    [InlineData(
        "messages",
        $$""" {{JustA}},"tools":[{"name":"f","input_schema":{},"description":"B","defer_loading":true}] """,
        1
    )]
    [InlineData(
        "messages",
        $$""" {{JustA}},"context_management":{"edits":[{"type":"clear_tool_uses_20250919"}]} """,
        1
    )]
    [InlineData("messages", $$""" {{JustA}},{{ToolB}},"tool_choice":{"type":"none"} """, 2)]
    [InlineData("messages", """ "messages":[{"role":"system","content":"A","clear_at":"next_user_message"}] """, 1)]
    [InlineData(
        "chat/completions",
        $$""" "messages":[{{UserA}},{"role":"assistant","reasoning_content":"B"},{"role":"assistant","content":"<think>C<\u002fthink>"}] """,
        2
    )]
    [InlineData("chat/completions", $""" {JustA},"transforms":["middle-out"] """, 1)]
    [InlineData(
        "chat/completions",
        $$$""" "messages":[{{{UserA}}},{"content":[{"type":"image_url","image_url":{"url":"https://example.org/a.png"}}]}] """,
        5
    )]
    [InlineData(
        "chat/completions",
        $$$""" "messages":[{{{UserA}}},{"content":[{"type":"image_url","image_url":{"url":"data:image/png;base64,B"}}]}] """,
        0
    )]
    [InlineData("responses", $$""" "input":[{{UserA}},{"type":"reasoning","encrypted_content":"B"}] """, 1)]
    [InlineData("responses", $""" "input":[{UserA}],"truncation":"auto" """, 1)]
    [InlineData(
        "responses",
        """ "input":"A","tools":[{"type":"namespace","name":"n","tools":[{"type":"function","description":"B"},{"type":"function","description":"C","defer_loading":true}]}] """,
        1
    )]
    public async Task What_the_provider_may_have_left_out_is_held_in_full_again(
        string path,
        string members,
        int byBytes
    )
    {
        await using var attendee = await StartAsync();
        await HeldTextsAsync(attendee, members, path);
        Assert.Equal(byBytes, await HeldTextsAsync(attendee, members, path));
    }

    [Fact]
    public async Task A_count_holds_only_for_its_key_its_model_its_format_and_a_day()
    {
        await using var attendee = await StartAsync();
        var key = await attendee.Minter.IssueKeyAsync();
        using var client = attendee.Minter.Client(key.Secret);
        await HeldTextsAsync(attendee, JustA);

        Assert.Equal(1, await HeldTextsAsync(attendee with { Client = client }, JustA));
        Assert.Equal(1, await HeldTextsAsync(attendee, JustA, model: "other"));
        Assert.Equal(1, await HeldTextsAsync(attendee, JustA, "chat/completions"));
        Assert.Equal(0, await HeldTextsAsync(attendee, JustA));
        attendee.Minter.Clock.Advance(TimeSpan.FromDays(1));
        Assert.Equal(1, await HeldTextsAsync(attendee, JustA));
    }

    [Fact]
    public async Task Turns_may_alternate_between_two_nodes()
    {
        await using var attendee = await StartAsync(Store.Shared);
        await using var second = await attendee.Minter.StartSecondNodeAsync();
        using var client = second.Client(attendee.Key.Secret);
        attendee.Provider.Answer = call =>
            call.JsonAsync($$"""{"usage":{"input_tokens":{{call.Bytes.Length / 8}},"output_tokens":1} }""");
        for (var turn = 1; turn <= 6; turn++)
        {
            var messages = string.Join(',', Enumerable.Repeat(UserA, turn));
            Assert.Equal(
                1,
                await HeldTextsAsync(
                    turn % 2 == 0 ? attendee : attendee with { Client = client },
                    $"\"messages\":[{messages}]"
                )
            );
        }
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_long_conversation_takes_one_place_of_the_few_that_a_key_has(Store store)
    {
        await using var attendee = await StartAsync(store);
        var (book, key) = (
            attendee.Minter.Get<ITurnBook>(),
            new KeyIdentity(attendee.Key.Key.Id, Slug, KeySecret.Hash(attendee.Key.Secret))
        );
        for (var turn = 0; turn < 40; turn++)
        {
            await HeldTextsAsync(
                attendee,
                $$""" "messages":[{{UserA}}{{string.Concat(Enumerable.Repeat(""",{"content":"Go on."}""", turn * 20))}}] """
            );
        }

        Assert.InRange(Assert.Single(await book.RecallAsync(key)).Marks.Length, 2, 12);
        for (var other = 0; other < 40; other++)
        {
            await HeldTextsAsync(attendee, $$""" "messages":[{"content":"A {{other}}"}] """);
        }

        Assert.Equal(ITurnBook.KeptPerKey, (await book.RecallAsync(key)).Length);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(21)]
    [InlineData(70)]
    public async Task An_earlier_turn_is_found_however_many_messages_follow_it(int added)
    {
        await using var attendee = await StartAsync();
        attendee.Provider.Answer = call => call.JsonAsync("""{"usage":{"input_tokens":6000,"output_tokens":1}}""");
        var earlier = string.Join(',', Enumerable.Repeat(UserA, 23));
        await HeldTextsAsync(attendee, $""" "messages":[{earlier}] """);

        var more = string.Concat(Enumerable.Repeat(""",{"content":"go on"}""", added));
        Assert.Equal(0, await HeldTextsAsync(attendee, $""" "messages":[{earlier}{more}] """));
    }

    [Fact]
    public async Task A_long_name_with_a_line_break_is_refused_and_not_read_as_another()
    {
        await using var attendee = await StartAsync();
        var tools = $$""" "tools":[{"name":"{{new string('f', 300)}}\n","input_schema":{} }] """;

        var sent = attendee.Client.PostJsonAsync("/v1/messages", $$"""{"model":"m","messages":[],{{tools}} }""");

        (await sent.RefusedAsync(400, "invalid_request")).Says("must be a short string");
    }

    private static async Task<Attendee> StartAsync(Store store = Store.Embedded)
    {
        var attendee = await Attendee.StartAsync(
            workshop =>
                workshop with
                {
                    EndsAt = null,
                    Upstream = workshop.Upstream with { ExtraFields = ["transforms"] },
                    Models =
                    [
                        .. ((string[])["m", "other"]).Select(id =>
                            M with
                            {
                                Id = id,
                                Prices = new(Usd(1), 0, Usd(1), Usd(1), Usd(1)),
                            }
                        ),
                    ],
                },
            store
        );
        attendee.Provider.Answer = call => call.JsonAsync("""{"usage":{"input_tokens":1000,"output_tokens":1}}""");
        return attendee;
    }

    private static async Task<long> HeldTextsAsync(
        Attendee attendee,
        string members,
        string path = "messages",
        string model = "m"
    )
    {
        var body = string.Concat(
            $$"""{"model":"{{model}}",{{members}} }""".Select(letter => new string(
                letter,
                letter is >= 'A' and <= 'C' ? 10_000 : 1
            ))
        );
        using var response = await attendee.Client.PostJsonAsync($"/v1/{path}", body).OkAsync();
        var row = (await attendee.Minter.UsageRowsAsync()).Single(row =>
            row.Id == response.Header("x-minter-request-id")
        );
        return row.HeldNanos / 1000 / 10_000;
    }
}
