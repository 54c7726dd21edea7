using Minter.Ledger.Prices;
using Minter.Ledger.Usage;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Providers;

/// <summary>Each reply is its input tokens, its output tokens and what it says of its cost. The file has $1 in and $10 out.</summary>
public sealed class FeeTests
{
    private const string Fee = "price_per_request 0.005";

    [Theory]
    // A fee: itemized, too high for a rate, or a round sum.
    [InlineData(
        Fee,
        """10,20,{"input_tokens_cost":0.00001,"output_tokens_cost":0.0002,"request_cost":0.005,"total_cost":0.00521}"""
    )]
    [InlineData(Fee, """1000,100,{"request_cost":0.005,"total_cost":0.007}""")]
    [InlineData(Fee, "10,20,0.00521")]
    [InlineData(Fee, "10,9,0.0051")]
    [InlineData(Fee, "412,317,0.008582")]
    [InlineData(Fee, "10,20,0.00521", "1000,100,0.007", "20003,1000,0.03501")]
    [InlineData("price_per_request 0.0025", "412,317,0.006082")]
    [InlineData("price_per_request 0.012", "3,9,0.005093", "8,11,0.012118")]
    [InlineData("price_per_request 0.008", "412,317,0.008582", "412,317,0.011582")]
    [InlineData("price_per_request 0.00534", "10,13,0.00548")]
    // A rate.
    [InlineData("price_in_per_mtok 10, price_out_per_mtok 100", "10,20,0.0021")]
    [InlineData("price_in_per_mtok 2.5, price_out_per_mtok 25", "1000,100,0.005")]
    [InlineData(
        "price_in_per_mtok 2, price_out_per_mtok 20, " + Fee,
        """1000,100,{"request_cost":0.005,"total_cost":0.009}"""
    )]
    [InlineData("price_in_per_mtok 100, price_out_per_mtok 1000", "10,20,0.021")]
    // What hardly any model costs takes a second reply.
    [InlineData("", "10,20,1.5")]
    [InlineData("", "10,20,1.5", "10,20,0.06")]
    [InlineData("", "25000,20,1.5", "10,20,0.00021")]
    [InlineData("price_per_request 0.3", "10,20,0.30021", "1000,100,0.302")]
    [InlineData("price_in_per_mtok 50.5, price_out_per_mtok 505", "1000,100,0.101", "100,200,0.10605")]
    [InlineData(
        "price_in_per_mtok 50.5, price_out_per_mtok 505, price_per_request 0.010395",
        "10,20,0.010605",
        "1000,100,0.101"
    )]
    public async Task What_a_reply_costs_beyond_the_file_is_learnt_as_a_fee_or_as_a_rate(
        string learnt,
        params string[] replies
    )
    {
        await using var attendee = await Attendee.StartAsync();
        foreach (var reply in replies)
        {
            AnswerWith(attendee, reply);
            await attendee.Client.ChatAsync().OkAsync();
        }

        Assert.Equal(learnt, await LearntAsync(attendee));
    }

    [Theory]
    [InlineData("5,20,0.005205", 0.005)]
    [InlineData("5,20,1.5", 0)]
    public async Task One_odd_reply_is_charged_and_leaves_a_fresh_key_its_whole_answer_also_after_a_restart(
        string reply,
        decimal fee
    )
    {
        await using var attendee = await Attendee.StartAsync();
        await attendee.Client.ChatAsync().OkAsync();
        var usualHold = (await attendee.LastRowAsync()).HeldNanos;
        AnswerWith(attendee, reply);
        await attendee.Client.ChatAsync().OkAsync();
        var odd = await attendee.LastRowAsync();
        Assert.Equal(odd.ProviderCostNanos, odd.CostNanos);

        await attendee.Minter.RestartAsync();
        attendee.Provider.Answer = call => call.CompleteChatAsync();
        using var response = await (await attendee.ClassmateAsync()).Client.ChatAsync().OkAsync();

        Assert.Equal("8192", response.Header("x-minter-output-limit"));
        Assert.Equal(usualHold + Usd(fee), (await attendee.LastRowAsync()).HeldNanos);
    }

    [Fact]
    public async Task Two_odd_replies_far_apart_teach_nothing()
    {
        await using var attendee = await Attendee.StartAsync();
        AnswerWith(attendee, "10,20,0.5");
        await attendee.Client.ChatAsync().OkAsync();
        attendee.Minter.Clock.Advance(TimeSpan.FromHours(1));
        await attendee.Client.ChatAsync().OkAsync();
        Assert.Equal("", await LearntAsync(attendee));
    }

    [Fact]
    public async Task A_call_from_before_a_price_edit_does_not_take_away_what_was_seen_since()
    {
        await using var attendee = await Attendee.StartAsync();
        var mayEnd = new TaskCompletionSource();
        attendee.Provider.Answer = async call =>
        {
            await (call.User == "early" ? mayEnd.Task : Task.CompletedTask);
            await call.JsonAsync(Reply("10,20,0.0021"));
        };
        var early = attendee.Client.ChatAsync(Expect.Chat("\"user\":\"early\""));
        await Eventually.TrueAsync(() => !attendee.Provider.Calls.IsEmpty);
        attendee.Minter.Workshop = attendee.Minter.Workshop with { Models = [Model("m", 2, 20)] };
        await attendee.Client.ChatAsync().OkAsync();

        mayEnd.SetResult();
        await early.OkAsync();

        Assert.Equal("price_in_per_mtok 10, price_out_per_mtok 100", await LearntAsync(attendee));
        await attendee.Client.ChatAsync(Expect.Chat("\"max_tokens\":20")).OkAsync();
        await attendee.ExpectChargeAsync(Outcome.Repriced, 0.0021m);
    }

    private static string Reply(string figures) =>
        figures.Split(',', 3) is [var input, var output, var cost]
            ? $$"""{"choices":[{"message":{"content":"Hi"} }],"usage":{"prompt_tokens":{{input}},"completion_tokens":{{output}},"""
                + $$""" "cost":{{cost}} } }"""
            : throw new ArgumentException(figures);

    private static void AnswerWith(Attendee attendee, string figures) =>
        attendee.Provider.Answer = call => call.JsonAsync(Reply(figures));

    private static async Task<string> LearntAsync(Attendee attendee) =>
        string.Join(
            ", ",
            from pair in await attendee.Minter.Get<SeenPriceBook>().ReadAsync(attendee.Minter.Workshop)
            from price in pair.Seen.Corrections(pair.Model)
            select FormattableString.Invariant($"{price.Field} {price.Seen / 1e9}")
        );
}
