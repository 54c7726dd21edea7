using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;
using static Minter.Tests.Gateway.Expect;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Lessons;

public sealed class ReasoningTests
{
    private const string High = """ "reasoning_effort":"high" """;

    [Theory]
    [InlineData(High, 40_960)]
    [InlineData(""" "reasoning_effort":"low" """, 16_384)]
    [InlineData(""" "reasoning_effort":"none" """, 8192)]
    [InlineData(""" "reasoning":{"effort":"xhigh"} """, 73_728)]
    [InlineData(""" "reasoning":{"max_tokens":20000} """, 28_192)]
    [InlineData(""" "reasoning":{"summary":"auto"} """, 24_576)]
    [InlineData(""" "reasoning":{"summary":"auto","effort":"low"} """, 16_384)]
    [InlineData(""" "thinking":{"type":"enabled"} """, 24_576)]
    [InlineData(""" "thinking":{"type":"disabled"} """, 8192)]
    [InlineData(""" "enable_thinking":true """, 24_576)]
    [InlineData(""" "thinking_budget":-1 """, 24_576)]
    [InlineData(""" "chat_template_kwargs":{"reasoning_effort":"high"} """, 40_960)]
    [InlineData(""" "extra_body":{"google":{"thinking_config":{"thinking_budget":12000}}} """, 20_192)]
    [InlineData($"""{High},"max_tokens":2000""", 2000)]
    public async Task A_limit_of_Minters_own_leaves_room_for_the_reasoning_that_is_asked_for(string members, long limit)
    {
        await using var attendee = await Attendee.StartAsync();
        using var response = await attendee.Client.ChatAsync(Chat(members)).OkAsync();
        Assert.Equal(
            (limit, null),
            (Assert.Single(attendee.Provider.Calls).Limit, response.Header("x-minter-dropped"))
        );
    }

    [Theory]
    [InlineData(High, 2, null, null, null)]
    [InlineData(High, 0.1, null, null, "no money was free")]
    [InlineData(High, 2, 10_000L, null, "the most that the workshop allows this model")]
    [InlineData(High, 2, null, 10_000L, "to leave the prompt room")]
    [InlineData(""" "seed":1 """, 2, null, null, "the limit that Minter sets where a request has none")]
    public async Task A_model_that_thinks_for_11000_tokens_answers_or_the_key_is_told_why_not(
        string members,
        decimal budget,
        long? most,
        long? context,
        string? cause
    )
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = Usd(budget),
                Models = [M with { MaxOutputTokens = most, ContextTokens = context }],
            }
        );
        attendee.Provider.Answer = ThinkAsync;

        var answer = await attendee.Client.ChatAsync(Chat(members)).JsonAsync();

        Assert.Equal(cause is null ? "42" : "", (string?)answer["choices"]![0]!["message"]!["content"]);
        var notes = await attendee.Minter.Get<RefusalLog>().RecentAsync(attendee.Key.Key.Id);
        Assert.Equal(cause is null ? 0 : 1, notes.Count);
        Assert.All(notes, note => Assert.Matches($"{cause}.*reasoning counts toward the limit", note.Message));
    }

    [Theory]
    [InlineData(High)]
    [InlineData(""" "reasoning":{"max_tokens":4000} """)]
    public async Task Room_for_reasoning_that_the_model_does_not_have_is_taken_back(string members)
    {
        await using var attendee = await Attendee.StartAsync(ProviderPreset.Generic);
        attendee.Provider.Answer = call =>
            call.Limit <= 10_000
                ? ThinkAsync(call)
                : call.JsonAsync(
                    $$$"""{"error":{"message":"max_tokens is too large: {{{call.Limit}}}. This model supports at most 10000 completion tokens, whereas you provided {{{call.Limit}}}.","param":"max_tokens"}}""",
                    400
                );

        await attendee.Client.ChatAsync(Chat(members)).OkAsync();

        var note = Assert.Single(await attendee.Minter.Get<RefusalLog>().RecentAsync(attendee.Key.Key.Id));
        Assert.Contains("the provider refused a higher limit", note.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Thinking_that_a_provider_counts_beside_the_limit_is_held_beside_it()
    {
        await using var attendee = await Attendee.StartAsync();
        await attendee.Client.ChatAsync(Chat(""" "thinking_budget":32768,"max_tokens":10 """)).OkAsync();
        Assert.InRange((await attendee.LastRowAsync()).HeldNanos, (32_768 + 10) * 10_000, Usd(0.33m));
    }

    private static Task ThinkAsync(FakeCall call)
    {
        var (content, reason) = call.Limit > 11_000 ? ("42", "stop") : ("", "length");
        return call.JsonAsync(
            $$$"""{"choices":[{"message":{"content":"{{{content}}}"},"finish_reason":"{{{reason}}}"}],"usage":{"prompt_tokens":10,"completion_tokens":{{{Math.Min(11_001, call.Limit!.Value)}}}}}"""
        );
    }
}
