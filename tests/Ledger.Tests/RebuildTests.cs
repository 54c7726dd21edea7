using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Holds;
using Minter.Ledger.Keys;
using Minter.Ledger.Shared;
using Minter.Ledger.Sql;

namespace Minter.Tests.Ledger;

public sealed class RebuildTests
{
    [Fact]
    public async Task Five_hundred_workshops_start_on_an_empty_Redis_and_recover_when_it_is_emptied()
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var minter = await StartAsync(redis.Url);
        var key = await minter.IssueKeyAsync();
        await minter.SpendAsync(key, 700);
        await minter.RestartAsync(async () =>
        {
            minter.Catalog.Replace([
                minter.Workshop,
                .. Enumerable.Range(1, 499).Select(number => minter.Workshop with { Slug = $"w{number}" }),
            ]);
            await redis.CommandAsync("flushall");
        });
        await Eventually.TrueAsync(() => minter.Ledger.IsReady);

        await redis.CommandAsync("flushall");

        await Eventually.TrueAsync(() =>
            minter.Log.Lines.Count(line => line.Contains("Built the balances", StringComparison.Ordinal)) >= 1001
        );
        await ExpectPoolAsync(minter, 700, 0);
        await Eventually.TrueAsync(() => minter.Ledger.IsReady);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_groups_spend_and_holds_come_through_a_rebuild_once_and_the_audit_checks_them(bool keepsItsData)
    {
        using var redis = await PrivateRedis.StartAsync("--appendfsync", "always");
        await using var minter = await StartAsync(redis.Url);
        var key = await minter.IssueKeyAsync();
        var other = await minter.IssueKeyAsync();
        await minter.JoinAsync(key, "spent");
        await minter.JoinAsync(other, "only held");
        await minter.LimitGroupAsync("spent", 500);
        await minter.SpendAsync(key, 100);
        await minter.Ledger.FlushAsync();
        await minter.HoldAsync(key, 300);
        await minter.HoldAsync(other, 20);

        await (keepsItsData ? redis.StartAgainAsync() : redis.CommandAsync("flushall"));

        await Eventually.TrueAsync(() =>
            minter.Log.Lines.Count(line => line.Contains("Built the balances", StringComparison.Ordinal)) >= 2
        );
        await ExpectPoolAsync(minter, 100, 320);
        Assert.Equal(
            (100, 20),
            (
                (await minter.ReadGroupAsync("spent")).RemainingNanos,
                (await minter.ReadGroupAsync("only held")).HeldNanos
            )
        );
        Assert.Empty(await minter.DifferencesAsync());
        await redis.CommandAsync("hdel", (await redis.CommandAsync("keys", "*:state")).Trim(), "b:group:spent");
        Assert.Contains(
            "group:spent: Redis has 0 nano-dollars spent, and the usage rows give 100.",
            await minter.DifferencesAsync()
        );
    }

    [Theory]
    [InlineData(false, 5000)]
    [InlineData(true, 100)]
    public async Task An_estimate_comes_through_a_rebuild_or_is_held_whole_and_then_settles_cleanly(
        bool keepsItsData,
        long heldByKey
    )
    {
        using var redis = await PrivateRedis.StartAsync("--appendfsync", "always");
        await using var minter = await StartAsync(redis.Url);
        minter.Workshop = minter.Workshop with { BudgetNanos = 1000, GroupBudgetNanos = 1000, CapNanos = 100_000 };
        var key = await minter.IssueKeyAsync();
        await minter.JoinAsync(key, "a");
        HoldRequest Estimated() => minter.Request(key, 5000) with { LikelyNanos = 100, MayHoldEstimate = true };
        var hold = (await minter.Ledger.TryHoldAsync(Estimated())).Hold!;

        await (keepsItsData ? redis.StartAgainAsync() : redis.CommandAsync("flushall"));

        await Eventually.TrueAsync(() =>
            minter.Log.Lines.Count(line => line.Contains("Built the balances", StringComparison.Ordinal)) >= 2
        );
        await ExpectPoolAsync(minter, 0, 5000);
        await Eventually.TrueAsync(() => minter.Ledger.IsReady);
        Assert.Equal((0, heldByKey), await minter.BalanceAsync(key));
        Assert.Equal(Verdict.KeyBusy, (await minter.Ledger.TryHoldAsync(Estimated())).Verdict);
        Assert.Empty(await minter.DifferencesAsync());

        await minter.SettleAsync(hold, 70);
        await ExpectPoolAsync(minter, 70, 0);
        Assert.Equal((70, 0), await minter.BalanceAsync(key));
        Assert.Equal(Verdict.Granted, (await minter.Ledger.TryHoldAsync(Estimated())).Verdict);
        Assert.Empty(await minter.DifferencesAsync());
        Assert.Empty(minter.BrokenInvariants());
    }

    [Fact]
    public async Task A_node_that_is_late_for_a_rebuild_is_assumed_to_have_spent_and_takes_that_back()
    {
        using var redis = await PrivateRedis.StartAsync();
        using var proxy = new LossyProxy(redis.Port);
        var nodes = 0;
        await using var late = await StartAsync(redis.Url, options =>
            nodes++ == 0 ? options with { Redis = $"127.0.0.1:{proxy.Port}" } : options
        );
        await using var other = await late.StartSecondNodeAsync();
        var hold = await late.HoldAsync(await late.IssueKeyAsync(), 300);

        proxy.IsCut = true;
        await redis.CommandAsync("flushall");
        await Eventually.TrueAsync(() =>
            other.Ledger.Warnings.Any(line => line.Contains("Review that", StringComparison.Ordinal))
        );
        Assert.InRange((await other.PoolAsync()).Spent, 300, 600);

        proxy.IsCut = false;
        await late.SettleAsync(hold, 100);
        await ExpectPoolAsync(other, 100, 0);
        Assert.Empty(await other.DifferencesAsync());
    }

    [Fact]
    public async Task Nothing_is_assumed_of_a_node_that_stopped_in_order_or_whose_holds_have_been_charged()
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var minter = await StartAsync(redis.Url, options =>
            options with
            {
                Lease = TimeSpan.FromSeconds(1),
            }
        );
        var key = await minter.IssueKeyAsync();
        await minter.SpendAsync(key, 100);
        await minter.RestartAsync(() => redis.CommandAsync("flushall"));
        await ExpectPoolAsync(minter, 100, 0);

        await minter.HoldAsync(key, 300);
        await minter.RestartAsync();
        minter.Clock.Advance(TimeSpan.FromSeconds(2));
        await Eventually.TrueAsync(async () =>
            await minter.Get<Database>().ReadAsync(db => db.Set<AllowanceRow>().CountAsync(row => row.Nanos >= 300))
            == 0
        );
        await minter.RestartAsync(() => redis.CommandAsync("flushall"));

        await ExpectPoolAsync(minter, 400, 0);
    }

    [Fact]
    public async Task After_Sentinel_promotes_a_replica_that_was_behind_no_hold_charge_or_revocation_is_lost()
    {
        using var sentinel = await PrivateSentinel.StartAsync();
        await using var first = await StartAsync(sentinel.Address);
        await using var second = await first.StartSecondNodeAsync();
        var key = await first.IssueKeyAsync();
        var revoked = await first.IssueKeyAsync();
        Hold? running = null;

        await sentinel.FailOverAsync(async () =>
        {
            await first.ChangeKeyAsync(revoked, row => row.RevokedAt = first.Time.GetUtcNow());
            await first.SpendAsync(key, 600);
            running = await second.HoldAsync(key, 300);
        });

        await ExpectPoolAsync(first, 600, 300);
        await Eventually.TrueAsync(() => first.Ledger.IsReady && second.Ledger.IsReady);
        Assert.Equal(Verdict.KeyRevoked, await second.VerdictAsync(revoked));
        await second.SettleAsync(running!, 200);
        await ExpectPoolAsync(second, 800, 0);
        Assert.Empty(await first.DifferencesAsync());
    }

    [Fact]
    public async Task A_master_that_was_replaced_and_goes_on_is_not_believed()
    {
        using PrivateRedis replaced = await PrivateRedis.StartAsync(),
            promoted = await PrivateRedis.StartAsync();
        var nodes = 0;
        await using var behind = await StartAsync(replaced.Url, options =>
            nodes++ == 0 ? options : options with { Redis = promoted.Url }
        );
        var key = await behind.IssueKeyAsync();
        await using (var ahead = await behind.StartSecondNodeAsync())
        {
            await Eventually.TrueAsync(() => ahead.Ledger.IsReady);
            await ahead.SpendAsync(key, 500);
        }

        await behind.SpendAsync(key, 100);

        await Eventually.TrueAsync(() =>
            behind.Log.Lines.Count(line => line.Contains("Built the balances", StringComparison.Ordinal)) == 2
        );
        await ExpectPoolAsync(behind, 600, 0);
    }

    [Fact]
    public async Task Two_nodes_migrate_rebuild_and_keep_their_limits_behind_PgBouncer_in_transaction_mode()
    {
        using var bouncer = await PrivatePgBouncer.StartAsync();
        using var redis = await PrivateRedis.StartAsync();
        await using var empty = await TestStorage.CreateAsync(Store.Shared, redis.Url);
        await using var first = await StartAsync(redis.Url, options =>
            options with
            {
                Postgres = bouncer.Before(empty.Postgres!),
            }
        );
        await using var second = await first.StartSecondNodeAsync();
        var limited = first.Workshop with { MaxKeys = 10 };
        TestMinter Node(int index) => index % 2 == 0 ? first : second;

        var issued = await Task.WhenAll(
            Enumerable
                .Range(0, 40)
                .Select(index => Node(index).Get<KeyBook>().ChangeAsync(limited, keys => keys.TryIssueAsync("racing")))
        );
        await Task.WhenAll(issued.OfType<IssuedKey>().Select((key, index) => Node(index).SpendAsync(key, 100)));
        await redis.CommandAsync("flushall");

        await ExpectPoolAsync(second, 1000, 0);
        await Eventually.TrueAsync(async () => (await first.UsageRowsAsync()).Count(row => row.CostNanos == 100) == 10);
        Assert.Empty(await first.DifferencesAsync());
        Assert.Contains("login attempt", bouncer.Server.Error, StringComparison.Ordinal);
    }

    /// <summary>A key has 1,000 nano-dollars, and the workshop 1,500.</summary>
    private static Task<TestMinter> StartAsync(string redis, Func<LedgerOptions, LedgerOptions>? adjust = null) =>
        TestMinter.StartAsync(
            new TestSetup
            {
                Store = Store.Shared,
                Redis = redis,
                Workshop = workshop => workshop with { BudgetNanos = 1000, CapNanos = 1500 },
                Ledger = options => (adjust ?? (same => same))(options with { Lease = TimeSpan.FromSeconds(4) }),
            }
        );

    private static Task ExpectPoolAsync(TestMinter minter, long spent, long held) =>
        Eventually.TrueAsync(async () =>
        {
            try
            {
                return await minter.PoolAsync() == (spent, held);
            }
            catch (LedgerUnavailableException)
            {
                return false;
            }
        });
}
