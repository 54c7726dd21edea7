using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.Tests.Ledger;

public sealed class BoundTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_key_is_known_by_two_secrets_however_often_it_is_replaced(Store store)
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var minter = await TestMinter.StartAsync(new TestSetup { Store = store, Redis = redis.Url });
        List<IssuedKey> secrets = [await minter.IssueKeyAsync()];
        async Task<bool> IsKnownAsync(IssuedKey key) =>
            await minter.Ledger.IdentifyAsync(KeySecret.Hash(key.Secret)) is not null;
        while (secrets.Count < 10)
        {
            secrets.Add(
                await minter
                    .Get<KeyBook>()
                    .ChangeAsync(minter.Workshop, async keys => keys.Rotate((await keys.FindAsync(secrets[0].Key.Id))!))
            );
            Assert.True(await IsKnownAsync(secrets[^1]));
        }

        Assert.Equal(
            secrets[^2..],
            await secrets.ToAsyncEnumerable().Where(async (key, _) => await IsKnownAsync(key)).ToListAsync()
        );
        var fields = await redis.CommandAsync(
            "eval",
            "return redis.call('hkeys', redis.call('keys', '*:state')[1] or '')",
            "0"
        );
        Assert.Equal(
            store == Store.Shared ? 1 : 0,
            fields.Split('\n').Count(field => field.StartsWith("s:", StringComparison.Ordinal))
        );
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Old_usage_rows_go_and_the_totals_the_balances_and_the_audit_stay_right(Store store)
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Store = store,
                Workshop = workshop => workshop with { CapReset = ResetPeriod.Daily },
                Ledger = options => options with { UsageDays = 2 },
            }
        );
        var idle = await minter.IssueKeyAsync();
        var busy = await minter.IssueKeyAsync();
        await minter.SpendAsync(idle, 5);
        for (var day = 0; day < 5; day++)
        {
            await minter.SpendAsync(busy, 100);
            minter.Clock.Advance(TimeSpan.FromDays(1));
        }

        await minter.Ledger.FlushAsync();
        await minter.Get<Minter.Ledger.Upkeep.UsageRetention>().ForgetOldAsync(CancellationToken.None);

        // A start replays the journal, which must not bring the rows back.
        await minter.RestartAsync();
        Assert.Equal(2, (await minter.UsageRowsAsync()).Count);
        Assert.Equal(((5, 0), (500, 0)), (await minter.BalanceAsync(idle), await minter.BalanceAsync(busy)));
        Assert.Empty(await minter.DifferencesAsync());

        await minter
            .Get<Database>()
            .WriteAsync("test", db =>
                db.Set<BalanceRow>()
                    .Where(row => row.KeyId == idle.Key.Id)
                    .ExecuteUpdateAsync(set => set.SetProperty(row => row.CostNanos, 4))
            );
        Assert.Contains("cost_nanos is 4", Assert.Single(await minter.DifferencesAsync()), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_turn_at_the_database_that_does_not_come_ends_in_a_refusal()
    {
        var line = new AsyncLock();
        using var stuck = await line.EnterAsync();

        await Assert.ThrowsAsync<LedgerUnavailableException>(() =>
            line.EnterForDatabaseAsync(TimeSpan.FromMilliseconds(1))
        );
    }
}
