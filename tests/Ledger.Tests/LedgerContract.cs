using Microsoft.EntityFrameworkCore;
using Minter.Ledger;
using Minter.Ledger.Holds;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Refusals;
using Minter.Ledger.Sql;
using Minter.Ledger.StoredItems;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Ledger;

public sealed class EmbeddedContractTests() : LedgerContract(new() { Store = Store.Embedded });

public sealed class SharedContractTests() : LedgerContract(new() { Store = Store.Shared });

/// <summary>What every store must do. Amounts are nano-dollars: a key has 1,000 and the workshop 1,500.</summary>
public abstract class LedgerContract(TestSetup setup) : IAsyncLifetime
{
    private TestMinter _minter = null!;
    private IssuedKey _key = null!;

    public async Task InitializeAsync()
    {
        _minter = await TestMinter.StartAsync(
            setup with
            {
                Workshop = workshop => workshop with { BudgetNanos = 1000, CapNanos = 1500 },
            }
        );
        _key = await _minter.IssueKeyAsync();
    }

    public async Task DisposeAsync()
    {
        await _minter.DisposeAsync();
        Assert.Empty(_minter.BrokenInvariants());
    }

    [Fact]
    public async Task A_key_is_found_by_the_hash_of_its_secret_and_by_nothing_else()
    {
        Assert.Matches("^mnt_live_[0-9a-f]{48}$", _key.Secret);
        Assert.Equal(_key.Key.Id, (await _minter.Ledger.IdentifyAsync(KeySecret.Hash(_key.Secret)))?.KeyId);
        Assert.Null(await _minter.Ledger.IdentifyAsync(KeySecret.Hash(_key.Secret + "0")));
    }

    [Fact]
    public async Task A_group_limits_its_keys_together_with_no_overdraft_and_refills_with_them()
    {
        _minter.Workshop = _minter.Workshop with
        {
            GroupBudgetNanos = 700,
            OverdraftNanos = 500,
            BudgetReset = ResetPeriod.Daily,
        };
        var mate = await _minter.IssueKeyAsync();
        await _minter.JoinAsync(_key, "Équipe 1");
        await _minter.JoinAsync(mate, "équipe 1");

        var hold = await _minter.HoldAsync(_key, 500);
        Assert.Equal(Verdict.GroupBusy, await _minter.VerdictAsync(mate, 201));
        await _minter.SettleAsync(hold, 400);
        Assert.Equal(Verdict.GroupExhausted, await _minter.VerdictAsync(mate, 301));
        var lowered = (await _minter.Ledger.TryHoldAsync(_minter.Request(mate, 100, perToken: 2, wanted: 1000))).Hold!;
        Assert.Equal(100, lowered.OutputLimit);
        Assert.Equal(0, await _minter.Ledger.SettleAsync(lowered, Charge.Estimated()));

        await _minter.LimitGroupAsync("ÉQUIPE 1", 750);
        Assert.Equal(50, (await _minter.ReadKeyAsync(_key)).Group!.RemainingNanos);
        _minter.Clock.Advance(TimeSpan.FromDays(1));
        Assert.Equal(Verdict.Granted, await _minter.VerdictAsync(mate, 750));
    }

    [Fact]
    public async Task What_a_key_spent_or_held_stays_with_the_group_that_it_leaves_also_after_a_restart()
    {
        await _minter.JoinAsync(_key, "a");
        await _minter.SpendAsync(_key, 100);
        var running = await _minter.HoldAsync(_key, 200);
        await _minter.JoinAsync(_key, "b");
        await _minter.SettleAsync(running, 50);
        await _minter.SpendAsync(_key, 7);
        await _minter.HoldAsync(_key, 30);

        await _minter.RestartAsync();

        var left = await _minter.ReadGroupAsync("a");
        var joined = await _minter.ReadGroupAsync("b");
        Assert.Equal((150, 0, 37), (left.SpentNanos, left.HeldNanos, joined.SpentNanos + joined.HeldNanos));
        Assert.Equal("b", (await _minter.ReadKeyAsync(_key)).Group!.Name);
        Assert.Empty(await _minter.DifferencesAsync());
    }

    [Fact]
    public async Task A_key_holds_one_estimate_at_a_time_beside_other_calls_and_the_workshop_holds_the_whole()
    {
        _minter.Workshop = _minter.Workshop with { CapNanos = 10_000 };
        var request = Estimated(_key, 3000, likely: 200);
        Assert.Equal(
            Verdict.KeyExhausted,
            (await _minter.Ledger.TryHoldAsync(request with { MayHoldEstimate = false })).Verdict
        );

        var decision = await _minter.Ledger.TryHoldAsync(request);

        Assert.Equal(800, decision.RemainingNanos);
        Assert.Equal(decision.Hold, (await _minter.Ledger.TryHoldAsync(request)).Hold);
        Assert.Equal(((0, 200), (0, 3000)), (await _minter.BalanceAsync(_key), await _minter.PoolAsync()));
        Assert.Equal(Verdict.KeyBusy, (await _minter.Ledger.TryHoldAsync(Estimated(_key, 3000, likely: 200))).Verdict);
        var fitting = (await _minter.Ledger.TryHoldAsync(Estimated(_key, 700, likely: 1))).Hold!;
        Assert.Equal((0, 900), await _minter.BalanceAsync(_key));
        Assert.Empty(await _minter.DifferencesAsync());

        await _minter.SettleAsync(fitting, 10);
        await _minter.SettleAsync(decision.Hold!, 90);
        var next = (await _minter.Ledger.TryHoldAsync(Estimated(_key, 3000, likely: 200))).Hold!;
        await _minter.SettleAsync(next, 3000);
        Assert.Equal(((3100, 0), (3100, 0)), (await _minter.BalanceAsync(_key), await _minter.PoolAsync()));
        Assert.Equal(
            Verdict.KeyExhausted,
            (await _minter.Ledger.TryHoldAsync(Estimated(_key, 3000, likely: 0))).Verdict
        );
    }

    [Fact]
    public async Task No_estimate_gets_past_the_cap()
    {
        var other = await _minter.IssueKeyAsync();
        Assert.Equal(
            Verdict.WorkshopExhausted,
            (await _minter.Ledger.TryHoldAsync(Estimated(_key, 1501, likely: 1))).Verdict
        );
        Assert.Equal(Verdict.Granted, (await _minter.Ledger.TryHoldAsync(Estimated(_key, 1200, likely: 1))).Verdict);
        Assert.Equal(
            Verdict.WorkshopBusy,
            (await _minter.Ledger.TryHoldAsync(Estimated(other, 1200, likely: 1))).Verdict
        );
    }

    [Fact]
    public async Task A_group_holds_one_estimate_at_a_time_and_the_whole_where_that_fits()
    {
        _minter.Workshop = _minter.Workshop with { CapNanos = 20_000, GroupBudgetNanos = 4000 };
        IssuedKey[] team = [_key, await _minter.IssueKeyAsync(), await _minter.IssueKeyAsync()];
        List<HoldDecision> decisions = [];
        foreach (var key in team)
        {
            await _minter.JoinAsync(key, "a");
            decisions.Add(await _minter.Ledger.TryHoldAsync(Estimated(key, 3000, likely: 200)));
        }

        Assert.Equal([Verdict.Granted, Verdict.Granted, Verdict.GroupBusy], decisions.Select(it => it.Verdict));
        Assert.Equal(3200, (await _minter.ReadGroupAsync("a")).HeldNanos);
        Assert.Empty(await _minter.DifferencesAsync());

        await _minter.SettleAsync(decisions[1].Hold!, 50);
        Assert.Equal(3000, (await _minter.ReadGroupAsync("a")).HeldNanos);
        Assert.Equal(
            Verdict.Granted,
            (await _minter.Ledger.TryHoldAsync(Estimated(team[2], 3000, likely: 200))).Verdict
        );
    }

    [Fact]
    public async Task Held_and_spent_are_separate_and_a_settlement_leaves_one_row()
    {
        var hold = await _minter.HoldAsync(_key, 600);
        Assert.Equal((0, 600), await _minter.BalanceAsync(_key));

        Assert.Equal(
            750,
            await _minter.Ledger.SettleAsync(hold, Charge.Exact(250, new(1, 2, 3, 4, 5), providerCostNanos: 260))
        );

        Assert.Equal((250, 0), await _minter.BalanceAsync(_key));
        Assert.Equal((250, 0), await _minter.PoolAsync());
        Assert.Equivalent(
            new
            {
                hold.Id,
                Model = "m",
                HeldNanos = 600L,
                CostNanos = 250L,
                ProviderCostNanos = 260L,
                InputTokens = 1L,
                OutputTokens = 2L,
                CacheReadTokens = 3L,
                CacheWriteTokens = 9L,
                Outcome = Outcome.Exact,
            },
            Assert.Single(await _minter.UsageRowsAsync())
        );
    }

    [Fact]
    public async Task A_repeated_hold_or_settlement_counts_once()
    {
        var request = _minter.Request(_key, 600);
        var hold = (await _minter.Ledger.TryHoldAsync(request)).Hold!;
        Assert.Equal(hold, (await _minter.Ledger.TryHoldAsync(request)).Hold);
        Assert.Equal((0, 600), await _minter.BalanceAsync(_key));

        await _minter.SettleAsync(hold, 100);
        await _minter.SettleAsync(hold, 100);

        Assert.Equal((100, 0), await _minter.BalanceAsync(_key));
        Assert.Single(await _minter.UsageRowsAsync());
    }

    [Fact]
    public async Task Each_ending_is_charged_by_its_rule()
    {
        await _minter.Ledger.SettleAsync(await _minter.HoldAsync(_key, 100), Charge.Nothing(500));
        await _minter.Ledger.SettleAsync(await _minter.HoldAsync(_key, 100), Charge.Estimated());
        await _minter.SettleAsync(await _minter.HoldAsync(_key, 100), 2000);

        Assert.Equal(
            [(Outcome.Failed, 0), (Outcome.Estimated, 100), (Outcome.Overrun, 2000)],
            (await _minter.UsageRowsAsync()).Select(row => (row.Outcome, row.CostNanos))
        );
        Assert.Equal(0, (await _minter.ReadKeyAsync(_key)).RemainingNanos);
        Assert.Equal(Verdict.KeyExhausted, await _minter.VerdictAsync(_key));
        Assert.Equivalent(
            new
            {
                Requests = 3L,
                CostNanos = 2100L,
                FailedRequests = 1L,
                EstimatedNanos = 100L,
                OverrunNanos = 1900L,
            },
            await _minter
                .Get<Database>()
                .ReadAsync(db => db.Set<UsageDay>().SingleAsync(day => day.KeyId == UsageTotals.WholeWorkshop))
        );
    }

    [Fact]
    public async Task A_negative_charge_never_raises_a_balance()
    {
        await _minter.SpendAsync(_key, 400);
        await _minter.SettleAsync(await _minter.HoldAsync(_key, 100), -300);
        Assert.Equal((400, 0), await _minter.BalanceAsync(_key));
    }

    [Fact]
    public async Task The_output_limit_is_lowered_to_what_is_left_and_not_below_sixteen()
    {
        var lowered = (
            await _minter.Ledger.TryHoldAsync(_minter.Request(_key, 105, perToken: 10, wanted: 64_000))
        ).Hold!;
        Assert.Equal((89, 995), (lowered.OutputLimit, lowered.AmountNanos));
        await _minter.SettleAsync(lowered, 736);

        var refused = await _minter.Ledger.TryHoldAsync(_minter.Request(_key, 105, perToken: 10, wanted: 64_000));
        Assert.Equal((Verdict.KeyExhausted, 264), (refused.Verdict, refused.RemainingNanos));
        Assert.Equal(
            5,
            (await _minter.Ledger.TryHoldAsync(_minter.Request(_key, 105, perToken: 10, wanted: 5))).Hold!.OutputLimit
        );
    }

    [Fact]
    public async Task Other_holds_make_a_request_wait_and_never_shorten_it()
    {
        var first = await _minter.HoldAsync(_key, 900);
        Assert.Equal(Verdict.KeyBusy, await _minter.VerdictAsync(_key, 101));
        Assert.Equal(Verdict.WorkshopBusy, await _minter.VerdictAsync(await _minter.IssueKeyAsync(), 601));

        var waiting = _minter
            .Get<HoldDesk>()
            .HoldAsync(_minter.Request(_key, 0, perToken: 10, wanted: 50), CancellationToken.None);
        await _minter.SettleAsync(first, 100);

        Assert.Equal(50, (await waiting).Hold!.OutputLimit);
    }

    [Fact]
    public async Task The_workshop_cap_binds_all_keys_and_one_without_a_limit()
    {
        await _minter.SpendAsync(_key, 1000);
        var unlimited = await _minter.IssueKeyAsync(key => key.SetLimit(null));
        await _minter.SpendAsync(unlimited, 500);

        Assert.Equal(Verdict.KeyExhausted, await _minter.VerdictAsync(_key));
        Assert.Equal(Verdict.WorkshopExhausted, await _minter.VerdictAsync(unlimited));
    }

    [Fact]
    public async Task A_limit_of_zero_allows_only_what_is_free()
    {
        var empty = await _minter.IssueKeyAsync(key => key.SetLimit(0));
        Assert.Equal(Verdict.KeyExhausted, await _minter.VerdictAsync(empty, 1));
        Assert.Equal(Verdict.Granted, await _minter.VerdictAsync(empty, 0));
    }

    [Fact]
    public async Task The_largest_amounts_are_exact_to_the_nano_dollar()
    {
        _minter.Workshop = _minter.Workshop with { CapNanos = Nanos.Max, BudgetNanos = Nanos.Max };
        await _minter.SpendAsync(_key, Nanos.Max - 1);

        Assert.Equal((Nanos.Max - 1, 0), await _minter.BalanceAsync(_key));
        Assert.Equal(Verdict.KeyExhausted, await _minter.VerdictAsync(_key, 2));
        Assert.Equal(Verdict.Granted, await _minter.VerdictAsync(_key, 1));
    }

    [Fact]
    public async Task Parallel_holds_never_pass_either_cap()
    {
        var other = await _minter.IssueKeyAsync();
        var verdicts = await Task.WhenAll(
            Enumerable
                .Range(0, 400)
                .Select(index => Task.Run(() => _minter.VerdictAsync(index % 2 == 0 ? _key : other, 50)))
        );

        Assert.Equal(30, verdicts.Count(verdict => verdict == Verdict.Granted));
        Assert.InRange((await _minter.BalanceAsync(_key)).Held, 500, 1000);
    }

    [Fact]
    public async Task Every_change_of_a_key_applies_to_the_next_hold()
    {
        await _minter.ChangeKeyAsync(_key, key => key.AllowedModels = ["mm"]);
        Assert.Equal(Verdict.ModelNotAllowed, await _minter.VerdictAsync(_key));
        await _minter.ChangeKeyAsync(_key, key => key.Disabled = true);
        Assert.Equal(Verdict.KeyDisabled, await _minter.VerdictAsync(_key));
        await _minter.ChangeKeyAsync(_key, key => key.ExpiresAt = _minter.Time.GetUtcNow());
        Assert.Equal(Verdict.KeyExpired, await _minter.VerdictAsync(_key));
        await _minter.ChangeKeyAsync(_key, key => key.RevokedAt = _minter.Time.GetUtcNow());
        Assert.Equal(Verdict.KeyRevoked, await _minter.VerdictAsync(_key));
    }

    [Fact]
    public async Task A_rotated_key_keeps_its_balance_and_the_old_secret_stops()
    {
        await _minter.SpendAsync(_key, 300);
        var rotated = await _minter
            .Get<KeyBook>()
            .ChangeAsync(_minter.Workshop, async keys => keys.Rotate((await keys.FindAsync(_key.Key.Id))!));

        Assert.NotNull(await _minter.Ledger.IdentifyAsync(KeySecret.Hash(_key.Secret)));
        Assert.Equal(Verdict.KeyReplaced, await _minter.VerdictAsync(_key));
        Assert.Equal(Verdict.KeyExhausted, await _minter.VerdictAsync(rotated, 701));
        Assert.Equal(Verdict.Granted, await _minter.VerdictAsync(rotated, 700));
    }

    [Fact]
    public async Task Keys_follow_the_workshop_file_and_keep_their_top_ups()
    {
        await _minter.ChangeKeyAsync(_key, key => key.TopUp(50));
        _minter.Workshop = _minter.Workshop with
        {
            BudgetNanos = 200,
            EndsAt = _minter.Time.GetUtcNow(),
            ExpiresBuffer = TimeSpan.FromMinutes(30),
        };
        Assert.Equal(Verdict.KeyExhausted, await _minter.VerdictAsync(_key, 251));
        Assert.Equal(Verdict.Granted, await _minter.VerdictAsync(_key, 250));

        _minter.Clock.Advance(TimeSpan.FromMinutes(30));
        Assert.Equal(Verdict.KeyExpired, await _minter.VerdictAsync(_key));
        _minter.Workshop = _minter.Workshop with { EndsAt = null, Models = [TestWorkshop.Model("other", 1, 1)] };
        Assert.Equal(Verdict.ModelNotAllowed, await _minter.VerdictAsync(_key));
        _minter.Workshop = _minter.Workshop with { IsActive = false };
        Assert.Equal(Verdict.WorkshopPaused, await _minter.VerdictAsync(_key));
    }

    [Fact]
    public async Task An_older_version_of_the_file_does_not_bring_back_its_cap()
    {
        var stale = _minter.Request(_key, 500);
        _minter.Workshop = _minter.Workshop with { CapNanos = 100, SavedAt = TestClock.DefaultStart };
        Assert.Equal(100, (await _minter.Ledger.ReadWorkshopAsync(_minter.Workshop)).CapNanos);
        Assert.Equal(Verdict.WorkshopExhausted, (await _minter.Ledger.TryHoldAsync(stale)).Verdict);
    }

    [Theory]
    [InlineData(ResetPeriod.EightHours, "2027-04-14T16:00:00Z")]
    [InlineData(ResetPeriod.Daily, "2027-04-15T00:00:00Z")]
    [InlineData(ResetPeriod.Weekly, "2027-04-19T00:00:00Z")]
    [InlineData(ResetPeriod.Monthly, "2027-05-01T00:00:00Z")]
    public async Task Budgets_refill_on_the_boundary_and_a_request_counts_in_the_period_of_its_hold(
        ResetPeriod period,
        string at
    )
    {
        var boundary = DateTimeOffset.Parse(at, System.Globalization.CultureInfo.InvariantCulture);
        _minter.Workshop = _minter.Workshop with { BudgetReset = period, CapReset = period };
        await _minter.SpendAsync(_key, 600);
        _minter.Clock.Set(boundary.AddMilliseconds(-1));
        var inFlight = await _minter.HoldAsync(_key, 400);
        Assert.Equal(Verdict.KeyExhausted, await _minter.VerdictAsync(_key, 401));
        Assert.Equal(boundary, (await _minter.ReadKeyAsync(_key)).ResetsAt);

        _minter.Clock.Set(boundary);
        await _minter.SpendAsync(_key, 1000);
        await _minter.SettleAsync(inFlight, 400);

        Assert.Equal((1000, 0), await _minter.BalanceAsync(_key));
        Assert.Equal((1000, 0), await _minter.PoolAsync());
    }

    [Fact]
    public async Task Changing_a_keys_period_starts_a_new_window_and_changing_the_files_keeps_the_balance()
    {
        await _minter.SpendAsync(_key, 600);
        await _minter
            .Get<KeyBook>()
            .ChangeAsync(_minter.Workshop, async keys =>
            {
                keys.ChangeReset((await keys.FindAsync(_key.Key.Id))!, ResetPeriod.Monthly);
                return true;
            });
        _minter.Workshop = _minter.Workshop with { CapReset = ResetPeriod.Daily };
        await _minter.SpendAsync(_key, 1);

        Assert.Equal((1, 0), await _minter.BalanceAsync(_key));
        Assert.Equal((601, 0), await _minter.PoolAsync());
    }

    [Fact]
    public async Task Rate_limits_are_decided_with_the_caps()
    {
        await _minter.ChangeKeyAsync(_key, key => key.SetRateLimit(new(Rpm: 2, Tpm: 100, Rpd: 3, Concurrent: 1)));
        var running = await _minter.HoldAsync(_key, 1);
        Assert.Equal(Verdict.TooManyAtOnce, await _minter.VerdictAsync(_key));
        await _minter.Ledger.SettleAsync(running, Charge.Exact(1, new(Input: 60, Output: 40)));
        Assert.Equal(Verdict.TokensPerMinute, await _minter.VerdictAsync(_key));

        _minter.Clock.Advance(TimeSpan.FromMinutes(1));
        await _minter.SpendAsync(_key, 1);
        await _minter.SpendAsync(_key, 1);
        Assert.Equal(Verdict.RequestsPerDay, await _minter.VerdictAsync(_key));
        await _minter.ChangeKeyAsync(_key, key => key.Rpd = null);
        Assert.Equal(Verdict.RequestsPerMinute, await _minter.VerdictAsync(_key));
    }

    [Fact]
    public async Task Places_are_exact_and_a_revoked_key_gives_its_place_back()
    {
        _minter.Workshop = _minter.Workshop with { MaxKeys = 5 };
        Task<IssuedKey?> IssueAsync() =>
            _minter.Get<KeyBook>().ChangeAsync(_minter.Workshop, keys => keys.TryIssueAsync("racing"));

        Assert.Equal(
            4,
            (await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => Task.Run(IssueAsync)))).Count(issued =>
                issued is not null
            )
        );
        await _minter.ChangeKeyAsync(_key, key => key.RevokedAt = _minter.Time.GetUtcNow());
        Assert.NotNull(await IssueAsync());
        Assert.Null(await IssueAsync());
    }

    [Fact]
    public async Task Balances_daily_counts_and_a_pause_survive_a_restart()
    {
        await _minter.ChangeKeyAsync(_key, key => key.Rpd = 1);
        await _minter.SpendAsync(_key, 321);
        Task PauseAsync(bool paused) =>
            _minter
                .Get<KeyBook>()
                .ChangeAsync(_minter.Workshop, async keys => (await keys.StateAsync()).Paused = paused);
        await PauseAsync(true);

        await _minter.RestartAsync();

        Assert.Equal((321, 0), await _minter.BalanceAsync(_key));
        Assert.Equal(Verdict.WorkshopPaused, await _minter.VerdictAsync(_key));
        await PauseAsync(false);
        Assert.Equal(Verdict.RequestsPerDay, await _minter.VerdictAsync(_key));
    }

    [Fact]
    public async Task A_store_starts_from_every_column_of_a_key()
    {
        await _minter.ChangeKeyAsync(_key, key =>
        {
            key.LimitNanos = 5;
            key.TopUpUntilRefill(2, TestClock.DefaultStart);
            key.GroupEarlierName = "Rot";
            key.Reset = ResetPeriod.Weekly;
            key.WindowFloor = 6;
            key.AllowedModels = ["m", "ü"];
            key.Disabled = true;
            key.ExpiresAt = TestClock.DefaultStart.AddDays(1);
            key.RevokedAt = TestClock.DefaultStart.AddDays(2);
            key.SetRateLimit(new(1, 2, 3, 4));
            key.GroupName = "Red";
            key.GroupLimitNanos = 7;
            key.ReplaceSecret("another");
        });
        var recorded = (await _minter.Get<KeyBook>().FindAsync(_key.Key.Id))! with { Unpublished = true };
        Assert.All(typeof(KeyRow).GetProperties(), column =>
            Assert.False(column.GetValue(recorded) is null or false or 0L, column.Name)
        );

        Assert.Equivalent(
            recorded,
            Assert.Single(await _minter.Get<Database>().KeysAsync()) with
            {
                Unpublished = true,
            },
            strict: true
        );
    }

    [Fact]
    public async Task A_hold_left_by_a_stopped_node_becomes_one_estimate()
    {
        await _minter.HoldAsync(_key, 400);
        await _minter.RestartAsync();
        _minter.Clock.Advance(TimeSpan.FromSeconds(61));
        await _minter.SettledAsync();
        await _minter.RestartAsync();

        Assert.Equal((400, 0), await _minter.BalanceAsync(_key));
        Assert.Equal(Outcome.Estimated, Assert.Single(await _minter.UsageRowsAsync()).Outcome);
    }

    [Fact]
    public async Task Workshops_have_separate_balances_even_when_added_while_running()
    {
        await _minter.SpendAsync(_key, 700);
        List<Workshop> others =
        [
            .. ((string[])["a", "b", "c", "d"]).Select(slug => _minter.Workshop with { Slug = slug }),
        ];
        _minter.Catalog.Replace([_minter.Workshop, .. others]);
        foreach (var other in others)
        {
            Assert.Equal(0, (await _minter.Ledger.ReadWorkshopAsync(other)).SpentNanos);
            var key = (await _minter.Get<KeyBook>().ChangeAsync(other, keys => keys.TryIssueAsync("elsewhere")))!;
            Assert.Equal(other.Slug, (await _minter.Ledger.IdentifyAsync(KeySecret.Hash(key.Secret)))?.Workshop);
            Assert.Equal(
                Verdict.Granted,
                (await _minter.Ledger.TryHoldAsync(_minter.Request(key, 1000) with { Workshop = other })).Verdict
            );
        }

        Assert.Equal((700, 0), await _minter.PoolAsync());
    }

    [Fact]
    public async Task The_last_fifty_refusals_of_a_key_are_kept_and_all_are_counted()
    {
        var log = _minter.Get<RefusalLog>();
        for (var number = 1; number <= 70; number++)
        {
            log.Add(
                new()
                {
                    Id = $"req_{number:d3}",
                    Workshop = "lab",
                    KeyId = _key.Key.Id,
                    At = _minter.Time.GetUtcNow(),
                    Code = "why",
                    Message = $"\0{number}",
                }
            );
            if (number == 30)
            {
                Assert.Equal(30, (await log.RecentAsync(_key.Key.Id)).Count);
            }
        }

        Assert.Equal(
            Enumerable.Range(21, 50).Reverse().Select(number => $"{number}"),
            (await log.RecentAsync(_key.Key.Id)).Select(row => row.Message)
        );
        Assert.Equal(50, await _minter.Get<Database>().ReadAsync(db => db.Set<RefusalRow>().CountAsync()));
        Assert.Equal(70, Assert.Single(await log.CountsAsync("lab")).Count);
    }

    [Fact]
    public async Task A_stored_item_is_recalled_with_its_key_and_tokens()
    {
        var book = _minter.Get<StoredItemBook>();
        var item = new StoredItem(_key.Key.Id, "resp_1", 42, _minter.Time.GetUtcNow());
        await book.RememberAsync([item]);

        Assert.Equal([item], (await book.RecallAsync(["resp_1", "resp_2", "\0"])).SelectMany(found => found));
    }

    private HoldRequest Estimated(IssuedKey key, long bound, long likely) =>
        _minter.Request(key, bound) with
        {
            LikelyNanos = likely,
            MayHoldEstimate = true,
        };
}
