using Minter.Ledger;
using Minter.Ledger.Holds;
using Minter.Ledger.Shared;

namespace Minter.Tests.Ledger;

/// <summary>Each test breaks an invariant on purpose. The contract and the random operations check that nothing else does.</summary>
public sealed class InvariantTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_negative_cost_is_refused_and_nothing_is_held(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = await minter.IssueKeyAsync();

        foreach (
            var request in new[]
            {
                minter.Request(key, -1),
                minter.Request(key, 50, -1, 20),
                minter.Request(key, 50, 1, -20),
            }
        )
        {
            await Assert.ThrowsAsync<LedgerUnavailableException>(async () => await minter.Ledger.TryHoldAsync(request));
            Assert.Contains(minter.BrokenInvariants(), line => line.Contains(request.Id, StringComparison.Ordinal));
        }

        Assert.Equal((0, 0), await minter.PoolAsync());
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_hold_that_does_not_pay_for_the_input_is_refused_and_others_are_kept(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { BudgetNanos = 100 });
        var key = await minter.IssueKeyAsync();
        await minter.HoldAsync(await minter.IssueKeyAsync(), 10);

        // The rules make this affordable by granting fewer than no tokens.
        var request = minter.Request(key, 150, 1, 20) with { MinOutputTokens = -1000 };
        await Assert.ThrowsAsync<LedgerUnavailableException>(async () => await minter.Ledger.TryHoldAsync(request));

        Assert.Single(minter.BrokenInvariants());
        Assert.Equal((0, 0), await minter.BalanceAsync(key));
        Assert.Equal((0, 10), await minter.PoolAsync());
    }

    [Theory]
    [InlineData(0, 30, 100L, true)]
    [InlineData(0, 31, 100L, false)]
    [InlineData(1, 100, 100L, true)]
    [InlineData(0, 0, 5L, true)]
    [InlineData(0, 999, null, true)]
    public void A_balance_covers_a_hold_up_to_its_limit(long window, long amount, long? limit, bool covers) =>
        Assert.Equal(covers, new Balance { SpentNanos = 50, HeldNanos = 20 }.Covers(window, amount, limit));

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_settlement_that_releases_more_than_is_held_is_reported_and_still_charged_once(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = await minter.IssueKeyAsync();
        var hold = await minter.HoldAsync(key, 10);
        if (minter.Ledger is SharedLedger shared)
        {
            var redis = shared.Find(hold.Workshop).Redis;
            await redis.Db.HashDeleteAsync(redis.State, StateField.Pool);
        }
        else
        {
            hold = hold with { AmountNanos = 11 };
        }

        await minter.SettleAsync(hold, 7);
        await minter.SettleAsync(hold, 7);

        Assert.Contains(hold.Id, Assert.Single(minter.BrokenInvariants()), StringComparison.Ordinal);
        Assert.Equal(7, Assert.Single(await minter.UsageRowsAsync()).CostNanos);
        Assert.Equal(7, (await minter.PoolAsync()).Spent);
    }
}
