using System.Globalization;
using Minter.Ledger.Holds;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Ledger;

/// <summary>When budgets refill. Amounts are nano-dollars, and a key has 1,000. The clock starts on Wednesday 14 April 2027.</summary>
public sealed class RefillTests
{
    private const string LosAngeles = "America/Los_Angeles";

    public static TheoryData<Store> Stores => [Store.Embedded, Store.Shared];

    public static TheoryData<Store, string, ResetPeriod, string, string> Boundaries =>
        OnBothStores(
            (LosAngeles, ResetPeriod.Daily, "2027-04-15T02:00Z", "2027-04-15T07:00Z"),
            // The clocks go back, and the day has 25 hours.
            (LosAngeles, ResetPeriod.Daily, "2027-11-07T07:00Z", "2027-11-08T08:00Z"),
            (LosAngeles, ResetPeriod.EightHours, "2027-11-07T07:00Z", "2027-11-07T16:00Z"),
            ("Europe/Berlin", ResetPeriod.Weekly, "2028-03-19T23:00Z", "2028-03-26T22:00Z"),
            ("Asia/Kathmandu", ResetPeriod.Monthly, "2027-04-30T18:15Z", "2027-05-31T18:15Z"),
            ("Pacific/Kiritimati", ResetPeriod.Weekly, "2027-04-18T10:00Z", "2027-04-25T10:00Z"),
            // The clocks skip midnight, and then repeat it.
            ("America/Havana", ResetPeriod.Daily, "2028-03-11T05:00Z", "2028-03-12T05:00Z"),
            ("America/Havana", ResetPeriod.Daily, "2027-11-07T04:00Z", "2027-11-08T05:00Z")
        );

    [Theory, MemberData(nameof(Boundaries))]
    public async Task Key_group_and_cap_refill_when_the_zones_period_begins(
        Store store,
        string zone,
        ResetPeriod period,
        string spentAt,
        string refillsAt
    )
    {
        await using var minter = await StartAsync(store, period, zone, workshop =>
            workshop with
            {
                CapNanos = 1000,
                CapReset = period,
                GroupBudgetNanos = 1000,
            }
        );
        var key = await minter.IssueKeyAsync();
        await minter.JoinAsync(key, "Red");
        minter.Clock.Set(At(spentAt));
        await minter.SpendAsync(key, 1000);

        await AssertRefillsAtAsync(minter, key, refillsAt);
        Assert.Equal(1000, (await minter.PoolAsync()).Spent);
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task A_keys_own_period_and_its_requests_a_day_follow_the_zone_through_a_restart(Store store)
    {
        await using var minter = await StartAsync(store, ResetPeriod.Never, LosAngeles);
        var daily = await minter.IssueKeyAsync(key => key.Reset = ResetPeriod.Daily);
        var counted = await minter.IssueKeyAsync(key => key.Rpd = 1);
        await minter.SpendAsync(daily, 1000);
        await minter.SpendAsync(counted, 1);
        minter.Clock.Set(At("2027-04-15T02:00Z"));
        await minter.RestartAsync();

        Assert.Equal(Verdict.RequestsPerDay, await minter.VerdictAsync(counted));
        await AssertRefillsAtAsync(minter, daily, "2027-04-15T07:00Z");
        Assert.Equal(Verdict.Granted, await minter.VerdictAsync(counted));
    }

    [Theory]
    [InlineData(Store.Embedded, ResetPeriod.Never)]
    [InlineData(Store.Shared, ResetPeriod.Never)]
    [InlineData(Store.Embedded, ResetPeriod.Weekly)]
    [InlineData(Store.Shared, ResetPeriod.Monthly)]
    public async Task A_longer_period_does_not_bring_back_what_a_refill_has_cleared(Store store, ResetPeriod period)
    {
        await using var minter = await StartAsync(store, ResetPeriod.Daily, "UTC", workshop =>
            workshop with
            {
                CapReset = ResetPeriod.Daily,
            }
        );
        var key = await minter.IssueKeyAsync();
        await minter.JoinAsync(key, "Red");
        await minter.SpendAsync(key, 995);
        minter.Clock.Advance(TimeSpan.FromDays(1));

        minter.Workshop = minter.Workshop with { BudgetReset = period, CapReset = period };
        minter.Clock.Advance(TimeSpan.FromDays(1));
        Assert.Equal((0, 0, 0), await SpentAsync(minter, key));
        await minter.RestartAsync();
        Assert.Equal((0, 0, 0), await SpentAsync(minter, key));

        await minter.SpendAsync(key, 1000);
        minter.Clock.Advance(TimeSpan.FromDays(1));
        Assert.Equal((1000, 1000, 1000), await SpentAsync(minter, key));
        Assert.Empty(await minter.DifferencesAsync());
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task A_file_that_is_changed_while_Minter_is_stopped_counts_from_the_start(Store store)
    {
        await using var minter = await StartAsync(store, ResetPeriod.Daily, "UTC");
        var key = await minter.IssueKeyAsync();
        await minter.SpendAsync(key, 995);

        await minter.RestartAsync(() =>
        {
            minter.Clock.Advance(TimeSpan.FromDays(1));
            minter.Workshop = minter.Workshop with
            {
                BudgetReset = ResetPeriod.Never,
                SavedAt = minter.Clock.GetUtcNow(),
            };
            return Task.CompletedTask;
        });

        Assert.Equal((0, 0), await minter.BalanceAsync(key));
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task A_shorter_period_refills_at_its_next_boundary_and_not_at_once(Store store)
    {
        await using var minter = await StartAsync(store, ResetPeriod.Weekly, "UTC");
        var key = await minter.IssueKeyAsync();
        await minter.SpendAsync(key, 1000);
        minter.Clock.Advance(TimeSpan.FromDays(1));

        minter.Workshop = minter.Workshop with { BudgetReset = ResetPeriod.Daily };

        await AssertRefillsAtAsync(minter, key, "2027-04-16T00:00Z");
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task A_key_that_is_changed_while_the_record_has_an_older_schedule_gets_no_refill(Store store)
    {
        await using var minter = await StartAsync(store, ResetPeriod.Daily, "UTC");
        var key = await minter.IssueKeyAsync();
        await minter.SpendAsync(key, 1000);
        var daily = (await minter.Ledger.ReadWorkshopAsync(minter.Workshop)).Refills;
        minter.Workshop = minter.Workshop with { BudgetReset = ResetPeriod.Weekly };
        await minter.ReadKeyAsync(key);
        minter.Clock.Advance(TimeSpan.FromDays(1));
        var book = minter.Get<KeyBook>();
        await book.ChangeAsync(minter.Workshop, async keys => (await keys.StateAsync()).Refills = daily);

        await book.ChangeAsync(minter.Workshop, async keys =>
        {
            keys.ChangeReset((await keys.FindAsync(key.Key.Id))!, ResetPeriod.Weekly);
            return true;
        });

        await AssertRefillsAtAsync(minter, key, "2027-04-19T00:00Z");
    }

    [Theory]
    // Its day began after the key's last call, and that is no refill.
    [InlineData("UTC", LosAngeles, ResetPeriod.Daily, "2027-04-15T01:00Z", "2027-04-15T10:00Z", "2027-04-16T07:00Z")]
    // The key has had the budget of 15 April, which has yet to begin there.
    [InlineData("UTC", LosAngeles, ResetPeriod.Daily, "2027-04-15T01:00Z", "2027-04-15T02:00Z", "2027-04-16T07:00Z")]
    [InlineData("UTC", LosAngeles, ResetPeriod.Weekly, "2027-04-19T01:00Z", "2027-04-19T02:00Z", "2027-04-26T07:00Z")]
    [InlineData("UTC", "Asia/Tokyo", ResetPeriod.Daily, "2027-04-15T01:00Z", "2027-04-15T16:00Z", "2027-04-16T15:00Z")]
    // Its week has begun, and the class does not lose the refill that was due.
    [InlineData(LosAngeles, "UTC", ResetPeriod.Weekly, "2027-04-15T01:00Z", "2027-04-19T02:00Z", "2027-04-19T07:00Z")]
    public async Task Another_zone_gives_one_refill_for_each_period(
        string before,
        string after,
        ResetPeriod period,
        string spentAt,
        string changedAt,
        string refillsAt
    )
    {
        await using var minter = await StartAsync(Store.Embedded, period, before);
        var key = await minter.IssueKeyAsync();
        minter.Clock.Set(At(spentAt));
        await minter.SpendAsync(key, 1000);
        minter.Clock.Set(At(changedAt));

        minter.Workshop = minter.Workshop with { ResetZone = DayZone.Find(after) };

        await AssertRefillsAtAsync(minter, key, refillsAt);
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task A_new_zone_and_a_new_period_at_once_do_not_refill_twice_in_a_day(Store store)
    {
        await using var minter = await StartAsync(store, ResetPeriod.Daily, "UTC");
        var key = await minter.IssueKeyAsync();
        minter.Clock.Set(At("2027-04-19T01:00Z"));
        await minter.SpendAsync(key, 1000);

        minter.Workshop = minter.Workshop with
        {
            BudgetReset = ResetPeriod.Weekly,
            ResetZone = DayZone.Find(LosAngeles),
        };

        await AssertRefillsAtAsync(minter, key, "2027-04-26T07:00Z");
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task Giving_a_key_the_period_that_it_follows_brings_nothing_back(Store store)
    {
        await using var minter = await StartAsync(store, ResetPeriod.Daily, "UTC");
        var key = await minter.IssueKeyAsync();
        await minter.SpendAsync(key, 995);
        minter.Clock.Advance(TimeSpan.FromDays(1));
        minter.Workshop = minter.Workshop with { BudgetReset = ResetPeriod.Never };
        await Eventually.TrueAsync(() => minter.Catalog.RecordedRefills("lab")?.Budget.Period == ResetPeriod.Never);

        using var script = minter.Client(TestMinter.AdminKey);
        (
            await script.PatchAsync($"/api/v1/keys/{key.Key.Id}", Http.Json("""{"reset":"never"}"""))
        ).EnsureSuccessStatusCode();

        Assert.Equal((0, 0), await minter.BalanceAsync(key));
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task A_zone_that_comes_with_the_upgrade_refills_nothing(Store store)
    {
        await using var minter = await StartAsync(store, ResetPeriod.Daily, "UTC");
        var earlier = minter.Workshop with { Slug = "team", ResetZone = DayZone.Find(LosAngeles) };
        var seeding = new Seeding(Keys: 1, Requests: 1, TimeSpan.FromHours(1));
        var key = (await seeding.WriteAsync(minter.Storage.Options, earlier, At("2027-04-14T06:00Z")))[0];

        await minter.RestartAsync(() =>
        {
            minter.Catalog.Replace([earlier]);
            return Task.CompletedTask;
        });

        Assert.Equal((await minter.UsageRowsAsync())[0].CostNanos, (await minter.BalanceAsync(key)).Spent);
    }

    [Fact]
    public async Task Of_two_nodes_the_one_with_the_old_file_refills_by_the_new_zone_too()
    {
        await using var minter = await StartAsync(Store.Shared, ResetPeriod.Daily, "UTC");
        await using var stale = await minter.StartSecondNodeAsync();
        var key = await minter.IssueKeyAsync();
        await minter.SpendAsync(key, 1000);

        minter.Workshop = minter.Workshop with
        {
            ResetZone = DayZone.Find(LosAngeles),
            SavedAt = minter.Clock.GetUtcNow(),
        };
        await minter.ReadKeyAsync(key);

        await AssertRefillsAtAsync(stale, key, "2027-04-15T07:00Z");
    }

    [Fact]
    public async Task A_Redis_that_was_emptied_does_not_bring_spending_back()
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Store = Store.Shared,
                Redis = redis.Url,
                Workshop = workshop => workshop with { BudgetReset = ResetPeriod.Daily },
            }
        );
        var key = await minter.IssueKeyAsync();
        await minter.SpendAsync(key, 995);
        minter.Clock.Advance(TimeSpan.FromDays(1));
        minter.Workshop = minter.Workshop with { BudgetReset = ResetPeriod.Never };
        await minter.ReadKeyAsync(key);

        await minter.RestartAsync(() => redis.CommandAsync("flushall"));

        Assert.Equal((0, 0), await minter.BalanceAsync(key));
    }

    [Theory, MemberData(nameof(Stores))]
    public async Task The_hold_itself_ends_a_top_up_though_its_row_still_has_it(Store store)
    {
        await using var minter = await StartAsync(store, ResetPeriod.Weekly, LosAngeles);
        var key = await minter.IssueKeyAsync();
        await minter.ChangeKeyAsync(key, row => row.TopUpUntilRefill(500, minter.Clock.GetUtcNow()));
        minter.Clock.Set(At("2027-04-19T06:59:59Z"));
        await minter.SpendAsync(key, 1500);

        // No chore looks after a workshop that is not in the catalog.
        var request = minter.Request(key, 1001);
        minter.Catalog.Replace([]);
        minter.Clock.Advance(TimeSpan.FromSeconds(1));

        var refused = await minter.Ledger.TryHoldAsync(request);
        var status = (await minter.Ledger.ReadKeyAsync(request.Workshop, key.Key.Id))!;
        Assert.Equal((Verdict.KeyExhausted, 1000), (refused.Verdict, refused.RemainingNanos));
        Assert.Equal((1000, 0, 500), (status.LimitNanos, status.TopUpNanos, status.Key.TopUpNanos));
    }

    private static TheoryData<Store, string, ResetPeriod, string, string> OnBothStores(
        params (string, ResetPeriod, string, string)[] rows
    )
    {
        TheoryData<Store, string, ResetPeriod, string, string> data = [];
        foreach (var (zone, period, spentAt, refillsAt) in rows)
        {
            data.Add(Store.Embedded, zone, period, spentAt, refillsAt);
            data.Add(Store.Shared, zone, period, spentAt, refillsAt);
        }

        return data;
    }

    private static DateTimeOffset At(string moment) => DateTimeOffset.Parse(moment, CultureInfo.InvariantCulture);

    private static Task<TestMinter> StartAsync(
        Store store,
        ResetPeriod period,
        string zone,
        Func<Workshop, Workshop>? more = null
    ) =>
        TestMinter.StartAsync(store, workshop =>
            (more?.Invoke(workshop) ?? workshop) with
            {
                BudgetNanos = 1000,
                BudgetReset = period,
                ResetZone = DayZone.Find(zone),
            }
        );

    private static async Task<(long Key, long Group, long Cap)> SpentAsync(TestMinter minter, IssuedKey key)
    {
        var status = await minter.ReadKeyAsync(key);
        return (status.SpentNanos, status.Group!.SpentNanos, (await minter.PoolAsync()).Spent);
    }

    /// <summary>The key is spent until the last millisecond before that moment, says so, and then has its whole budget.</summary>
    private static async Task AssertRefillsAtAsync(TestMinter minter, IssuedKey key, string moment)
    {
        Assert.Equal(
            (At(moment), Verdict.KeyExhausted),
            ((await minter.ReadKeyAsync(key)).ResetsAt, await minter.VerdictAsync(key))
        );
        minter.Clock.Set(At(moment).AddMilliseconds(-1));
        Assert.Equal(Verdict.KeyExhausted, await minter.VerdictAsync(key));
        minter.Clock.Set(At(moment));
        await minter.SpendAsync(key, 1000);
    }
}
