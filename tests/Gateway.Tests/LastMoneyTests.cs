using Minter.Ledger.Refusals;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>A key near its end: what it can still do, and what it is told.</summary>
public sealed class LastMoneyTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task An_overdraft_lets_a_key_with_money_hold_past_its_budget_and_never_the_workshop_past_its_cap(
        Store store
    )
    {
        await using var attendee = await Attendee.StartAsync(
            workshop => workshop with { BudgetNanos = Usd(0.01m), OverdraftNanos = Usd(0.05m), CapNanos = Usd(0.1m) },
            store
        );
        attendee.Provider.OutputTokens = 100_000;
        using var second = attendee.Minter.Client((await attendee.Minter.IssueKeyAsync()).Secret);

        await attendee.Client.ChatAsync(Sized(50_000)).RefusedAsync(402, "key_budget_exhausted");
        using var last = await attendee.Client.ChatAsync().OkAsync();

        Assert.InRange(attendee.Provider.BillNanos, Usd(0.058m), Usd(0.06m));
        Assert.Equal("0", last.Header("x-minter-remaining-usd"));
        (await attendee.Client.ChatAsync().RefusedAsync(402, "key_budget_exhausted")).Says(
            "left. To go on, ask the organizer for more."
        );
        await second.ChatAsync().OkAsync();
        Assert.InRange(attendee.Provider.BillNanos, Usd(0.098m), Usd(0.1m));
    }

    [Theory]
    [InlineData(Store.Embedded, 1, 35_000)]
    [InlineData(Store.Shared, 1, 35_000)]
    [InlineData(Store.Embedded, 3, 8192)]
    public async Task Subagents_start_beside_a_call_that_holds_most_of_the_key_and_share_what_is_free(
        Store store,
        int subagents,
        int leastLimit
    )
    {
        await using var attendee = await Attendee.StartAsync(workshop => workshop with { BudgetNanos = Usd(1) }, store);
        var mayEnd = new TaskCompletionSource();
        attendee.Provider.Answer = call => call.CompleteChatAsync(() => mayEnd.Task);
        Task<HttpResponseMessage> CallAsync() =>
            attendee.Client.ChatAsync(Expect.Chat("\"max_tokens\":64000")).OkAsync();
        var first = CallAsync();
        await Eventually.TrueAsync(() => attendee.Provider.Calls.Count == 1);

        var others = Task.WhenAll(Enumerable.Range(0, subagents).Select(_ => CallAsync()));
        await Eventually.TrueAsync(() => attendee.Provider.Calls.Count == 1 + subagents || others.IsCompleted);

        mayEnd.SetResult();
        await Task.WhenAll(first, others);
        Assert.All(attendee.Provider.Calls.Skip(1), call => Assert.InRange(call.Limit!.Value, leastLimit, 36_000));
        Assert.InRange(attendee.Provider.Calls.Sum(call => call.Limit!.Value), 99_000, 100_000);
    }

    [Theory]
    [InlineData(0.01, "length", true)]
    [InlineData(0.01, "stop", false)]
    [InlineData(2, "length", false)]
    public async Task An_answer_is_noted_as_cut_short_only_where_money_lowered_the_limit_that_ended_it(
        decimal budget,
        string finish,
        bool isNoted
    )
    {
        await using var attendee = await Attendee.StartAsync(workshop => workshop with { BudgetNanos = Usd(budget) });
        attendee.Provider.Answer = call =>
            call.JsonAsync(
                $$"""{"choices":[{"finish_reason":"{{finish}}"}],"usage":{{call.Bill().ToJsonString()}} }"""
            );

        await attendee.Client.ChatAsync().OkAsync();

        var notes = await attendee.Minter.Get<RefusalLog>().RecentAsync(attendee.Key.Key.Id);
        Assert.Equal(isNoted ? [RefusalRow.CutShort] : [], notes.Select(note => note.Code));
    }

    [Theory]
    [InlineData(
        "user",
        "tiny",
        "You can start a new conversation or send less: 4,928 bytes of text still fit; or switch to the model `tiny`; or ask"
    )]
    [InlineData("system", "tiny", "You can switch to the model `tiny`; or ask")]
    [InlineData("system", "m", "To go on, ask the organizer for more.")]
    public async Task A_402_names_only_the_ways_out_that_fit(string role, string allowed, string advice)
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = Usd(0.01m),
                Models = [M, Model("tiny", 0.1m, 1), Model("nearly", 0.9m, 9), Model("embedding", 0.01m, 0)],
            }
        );
        await attendee.Minter.ChangeKeyAsync(attendee.Key, key =>
            key.AllowedModels = ["m", "nearly", "embedding", allowed]
        );
        var request = Sized(20_000).Replace("user", role, StringComparison.Ordinal);

        (await attendee.Client.ChatAsync(request).RefusedAsync(402, "key_budget_exhausted")).Says(advice);

        await attendee.Client.ChatAsync(Sized(4928)).OkAsync();
    }

    private static string Sized(int bytes) =>
        Expect.ChatOf($"\"{new string('x', bytes - Expect.ChatOf("\"\"").Length)}\"");
}
