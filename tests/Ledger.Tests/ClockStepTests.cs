using Minter.Ledger.Holds;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;

namespace Minter.Tests.Ledger;

public sealed class ClockStepTests
{
    private static readonly DateTimeOffset Today = TestClock.DefaultStart;

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task After_a_clock_was_ahead_a_daily_cap_refills_each_true_day_and_no_day_twice(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                BudgetNanos = 1000,
                CapNanos = 1000,
                BudgetReset = ResetPeriod.Daily,
                CapReset = ResetPeriod.Daily,
            }
        );
        var key = await minter.IssueKeyAsync();
        Task<string> RefillsAsync(params int[] days) =>
            GrantsAsync(minter, key, 1000, days.Select(day => Today.AddDays(day)));

        Assert.Equal("yes yes no no no", await RefillsAsync(0, 30, 0, 30, 0));
        await minter.RestartAsync();
        Assert.Equal("no yes no no no no yes", await RefillsAsync(0, 1, 1, 30, -30, 1, 2));
        Assert.Equal("yes no yes", await RefillsAsync(29, 30, 31));

        await minter.Ledger.FlushAsync();
        Assert.Empty(await minter.DifferencesAsync());
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task After_a_clock_was_ahead_rate_limits_refill_each_true_minute_and_day(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = await minter.IssueKeyAsync(key => key.SetRateLimit(new(Rpm: 1, Tpm: null, Rpd: 3, Concurrent: null)));
        const int Day = 24 * 60;
        int[] minutes = [0, 30 * Day, 0, 30 * Day, 0, 1, 1, 2, 3, Day];

        Assert.Equal(
            "yes yes no no no yes no yes no yes",
            await GrantsAsync(minter, key, 1, minutes.Select(minute => Today.AddMinutes(minute)))
        );
    }

    [Fact]
    public async Task A_hold_of_a_node_that_died_with_its_clock_ahead_ends_with_the_usual_lease()
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup { Store = Store.Shared, Ledger = options => options with { Lease = TimeSpan.FromSeconds(2) } }
        );
        var key = await minter.IssueKeyAsync();
        minter.Clock.Set(Today.AddDays(30));
        await minter.HoldAsync(key, 400);
        await minter.RestartAsync();
        minter.Clock.Set(Today);

        await Eventually.TrueAsync(async () =>
        {
            minter.Clock.Advance(TimeSpan.FromSeconds(1));
            return await minter.BalanceAsync(key) == (400, 0);
        });
    }

    private static async Task<string> GrantsAsync(
        TestMinter minter,
        IssuedKey key,
        long nanos,
        IEnumerable<DateTimeOffset> moments
    )
    {
        List<string> answers = [];
        foreach (var moment in moments)
        {
            minter.Clock.Set(moment);
            var decision = await minter.Ledger.TryHoldAsync(minter.Request(key, nanos));
            await (decision.Hold is { } hold ? minter.SettleAsync(hold, nanos) : Task.CompletedTask);
            answers.Add(decision.Verdict == Verdict.Granted ? "yes" : "no");
        }

        return string.Join(' ', answers);
    }
}
