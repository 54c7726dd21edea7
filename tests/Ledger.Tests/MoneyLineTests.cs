using Minter.Ledger.Holds;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Ledger;

/// <summary>Requests that wait for a workshop's last dollar.</summary>
public sealed class MoneyLineTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task One_request_leaves_the_room_half_of_what_is_free(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { CapNanos = Usd(1) });
        var key = await minter.IssueKeyAsync();
        List<long?> limits = [];

        for (var count = 0; count < 4; count++)
        {
            var request = minter.Request(key, 0, perToken: 10_000, wanted: 128_000) with { SharedOutputTokens = 8192 };
            limits.Add((await minter.Ledger.TryHoldAsync(request)).Hold?.OutputLimit);
        }

        Assert.Equal([50_000, 25_000, 12_500, 8192], limits);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task What_fits_goes_ahead_of_what_does_not(Store store)
    {
        await using var minter = await StartAsync(store, busyWait: TimeSpan.FromMinutes(10), TimeProvider.System);
        var desk = minter.Get<HoldDesk>();
        var key = await minter.IssueKeyAsync();
        var lasting = await minter.HoldAsync(key, Usd(0.1m));
        var brief = await minter.HoldAsync(key, Usd(0.85m));
        var large = desk.HoldAsync(minter.Request(key, Usd(0.95m)), default).AsTask();
        await Task.Delay(100);
        var small = desk.HoldAsync(minter.Request(key, Usd(0.08m)), default).AsTask();
        await Task.Delay(100);

        await desk.SettleAsync(brief, Charge.Nothing(0));

        var granted = (await small.WaitAsync(Eventually.Deadline)).Hold!;
        Assert.False(large.IsCompleted);
        await desk.SettleAsync(granted, Charge.Nothing(0));
        await desk.SettleAsync(lasting, Charge.Nothing(0));
        Assert.Equal(Verdict.Granted, (await large).Verdict);
    }

    [Fact]
    public async Task After_a_while_the_desk_takes_the_shared_output_limit()
    {
        var time = new TurnedStopwatch();
        await using var minter = await StartAsync(Store.Embedded, TimeSpan.FromMinutes(10), time);
        var key = await minter.IssueKeyAsync(row => row.SetLimit(Usd(0.5m)));
        await minter.HoldAsync(key, Usd(0.45m));
        var request = minter.Request(key, Usd(0.01m), perToken: 10_000, wanted: 20_000) with
        {
            SharedOutputTokens = 1000,
        };
        var holding = minter.Get<HoldDesk>().HoldAsync(request, default).AsTask();

        time.Advance(TimeSpan.FromSeconds(2));

        Assert.Equal(1000, (await holding.WaitAsync(Eventually.Deadline)).Hold?.OutputLimit);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_key_that_holds_money_leaves_some_for_others_and_asking_holds_nothing(Store store)
    {
        await using var minter = await StartAsync(store, TimeSpan.Zero, TimeProvider.System);
        var key = await minter.IssueKeyAsync();
        var request = () => minter.Request(key, Usd(0.1m)) with { LeavesRoom = true };

        Assert.Equal((Verdict.Granted, null), await VerdictAsync(request() with { OnlyAsks = true }));
        for (var count = 0; count < 8; count++)
        {
            Assert.Equal((Verdict.Granted, Usd(0.1m)), await VerdictAsync(request()));
        }

        Assert.Equal((Verdict.KeyBusy, null), await VerdictAsync(request()));
        key = await minter.IssueKeyAsync();
        Assert.Equal((Verdict.Granted, Usd(0.1m)), await VerdictAsync(request()));

        async Task<(Verdict, long?)> VerdictAsync(HoldRequest asked)
        {
            var decision = await minter.Ledger.TryHoldAsync(asked);
            return (decision.Verdict, decision.Hold?.AmountNanos);
        }
    }

    private static Task<TestMinter> StartAsync(Store store, TimeSpan busyWait, TimeProvider time) =>
        TestMinter.StartAsync(
            new TestSetup
            {
                Store = store,
                Time = time,
                Workshop = workshop => workshop with { CapNanos = Usd(1), BudgetNanos = null },
                Ledger = options => options with { BusyWait = busyWait },
            }
        );
}
