using Minter.Ledger.ProviderLoad;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Waiting;

/// <summary>One key sends many calls at once, as <c>asyncio.gather</c> does.</summary>
public sealed class BatchTests
{
    [Theory]
    [InlineData(Store.Embedded, 100, 100, 64, WaitReason.OwnCalls)]
    [InlineData(Store.Shared, 100, 100, 64, WaitReason.OwnCalls)]
    [InlineData(Store.Embedded, 0.5, 60, 6, WaitReason.KeyMoney)]
    [InlineData(Store.Shared, 0.5, 60, 6, WaitReason.KeyMoney)]
    public async Task Calls_beyond_what_a_key_may_run_or_hold_are_all_answered(
        Store store,
        decimal budget,
        int rows,
        int atOnce,
        WaitReason reason
    )
    {
        await using var attendee = await Attendee.StartAsync(
            workshop => workshop with { BudgetNanos = Usd(budget) },
            store
        );
        using var answers = new HeldAnswers(attendee.Provider);

        var calls = attendee.Call(rows);
        await attendee.WaitingAsync(rows - atOnce, reason);
        answers.Release();

        await calls.AllOkAsync();
        Assert.Equal(rows * 210_000, (await attendee.Minter.SettledAsync()).SpentNanos);
    }

    [Fact]
    public async Task The_wait_counts_only_time_in_which_none_of_the_keys_calls_ends()
    {
        var time = new TurnedStopwatch();
        await using var attendee = await StartAsync(time, workshop => workshop with { RateLimit = new(Concurrent: 1) });
        using var answers = new HeldAnswers(attendee.Provider);
        var calls = attendee.Call(5);
        await attendee.WaitingAsync(4, WaitReason.OwnCalls);

        for (var sent = 2; sent <= 4; sent++)
        {
            time.Advance(TimeSpan.FromMinutes(7));
            answers.Release(1);
            await answers.ReachedAsync(sent);
            await attendee.WaitingAsync(5 - sent, WaitReason.OwnCalls);
        }

        time.Advance(TimeSpan.FromMinutes(11));
        await Eventually.TrueAsync(() => calls.Count(call => call.IsCompleted) == 4);
        answers.Release();
        var refused = Assert.Single(await Task.WhenAll(calls), response => !response.IsSuccessStatusCode);
        (await Task.FromResult(refused).RefusedAsync(429, "rate_limit_exceeded")).Says("1 requests at once");
    }

    [Fact]
    public async Task A_batch_on_two_nodes_is_all_answered()
    {
        await using var attendee = await Attendee.StartAsync(
            workshop => workshop with { RateLimit = new(Concurrent: 2) },
            Store.Shared
        );
        await using var second = await attendee.Minter.StartSecondNodeAsync();
        var there = attendee with { Client = second.Client(attendee.Key.Secret) };

        await attendee.Call(30).Concat(there.Call(30)).AllOkAsync();

        Assert.Equal(60 * 210_000, (await attendee.Minter.SettledAsync()).SpentNanos);
    }

    [Fact]
    public async Task With_no_wait_a_call_beyond_the_keys_concurrent_is_refused()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            WithoutQueue(workshop) with
            {
                RateLimit = new(Concurrent: 1),
            }
        );
        using var answers = new HeldAnswers(attendee.Provider);
        var first = attendee.Call(1);
        await answers.ReachedAsync(1);

        await attendee.Client.ChatAsync().RefusedAsync(429, "rate_limit_exceeded");

        answers.Release();
        await first.AllOkAsync();
    }

    [Fact]
    public async Task With_no_wait_a_call_still_waits_for_money_that_its_key_has_held()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            WithoutQueue(workshop) with
            {
                BudgetNanos = Usd(0.085m),
            }
        );
        using var answers = new HeldAnswers(attendee.Provider, call => call.User is null);
        var calls = attendee.Call(2);
        await attendee.WaitingAsync(1, WaitReason.KeyMoney);

        await (await attendee.ClassmateAsync()).Call(1, Expect.Chat("\"user\":\"mate\"")).AllOkAsync();

        answers.Release();
        await calls.AllOkAsync();
    }

    [Fact]
    public async Task The_first_of_a_keys_waiting_calls_gets_its_heartbeat()
    {
        var time = new TurnedStopwatch();
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Time = time,
                Workshop = workshop =>
                    workshop with
                    {
                        RateLimit = new(Concurrent: 1),
                        ProviderLimit = new() { Wait = TimeSpan.FromMinutes(10) },
                    },
            }
        );
        using var answers = new HeldAnswers(attendee.Provider);
        var first = attendee.Call(1);
        await answers.ReachedAsync(1);
        using var request = new HttpRequestMessage(HttpMethod.Post, "/v1/chat/completions")
        {
            Content = Http.Json(Http.Hello),
        };
        var waiting = attendee.Client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        await attendee.WaitingAsync(1, WaitReason.OwnCalls);

        time.Advance(TimeSpan.FromSeconds(46));

        using var begun = await waiting;
        answers.Release();
        Assert.StartsWith(" ", await begun.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        await first.AllOkAsync();
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Nobody_holds_back_for_a_call_that_waited_for_the_groups_money_and_is_gone(Store store)
    {
        var time = new TurnedStopwatch();
        await using var attendee = await StartAsync(
            time,
            workshop => workshop with { RateLimit = new(Concurrent: 1) },
            store
        );
        var (minter, gone, later) = (attendee.Minter, await attendee.ClassmateAsync(), await attendee.ClassmateAsync());
        await minter.LimitGroupAsync("team", Usd(0.085m));
        foreach (var member in (Attendee[])[attendee, gone, later])
        {
            await minter.JoinAsync(member.Key, "team");
        }

        using var answers = new HeldAnswers(attendee.Provider);
        var first = attendee.Call(1);
        await answers.ReachedAsync(1);
        var waiting = gone.Client.ChatAsync();
        await gone.WaitingAsync(1, WaitReason.GroupMoney);
        await minter.ChangeKeyAsync(gone.Key, key => key.RevokedAt = TestClock.DefaultStart);
        await waiting.RefusedAsync(401, "key_revoked");
        time.Advance(TimeSpan.FromSeconds(151));

        var calls = later.Call(2);
        await later.WaitingAsync(2, WaitReason.GroupMoney);
        answers.Release(1);

        await later.WaitingAsync(1, WaitReason.OwnCalls);
        answers.Release();
        await first.Concat(calls).AllOkAsync();
    }

    [Fact]
    public async Task The_default_rpm_paces_a_batch_and_the_same_number_refuses_where_the_key_has_it()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                ProviderLimit = new() { Wait = TimeSpan.FromSeconds(20) },
            }
        );
        var calls = attendee.Call(605);
        await Eventually.TrueAsync(() => calls.Count(call => call.IsCompleted) == 600);
        await attendee.WaitingAsync(5, WaitReason.NextMinute);

        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.SetRateLimit(new(Rpm: 602)));
        await Eventually.TrueAsync(() => calls.All(call => call.IsCompleted));
        Assert.Equal(3, (await Task.WhenAll(calls)).Count(response => !response.IsSuccessStatusCode));
        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.SetRateLimit(new(Rpm: 600)));
        await attendee.Client.ChatAsync().RefusedAsync(429, "rate_limit_exceeded");

        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.SetRateLimit(null));
        var paced = attendee.Call(2);
        await attendee.WaitingAsync(2, WaitReason.NextMinute);
        attendee.Minter.Clock.Advance(TimeSpan.FromMinutes(1));
        await paced.AllOkAsync();
    }

    [Fact]
    public async Task An_rpm_in_the_file_refuses_though_it_is_the_same_as_the_default()
    {
        var written = WorkshopReader
            .Parse(
                Deployment.Yaml("http://127.0.0.1/v1").Replace("rpm: 100000000", "rpm: 600", StringComparison.Ordinal),
                "lab.yaml"
            )
            .Workshop!;
        await using var attendee = await Attendee.StartAsync(workshop =>
            written with
            {
                Slug = workshop.Slug,
                Upstream = workshop.Upstream,
                Models = workshop.Models,
            }
        );
        await attendee.Call(600).AllOkAsync();

        (await attendee.Client.ChatAsync().RefusedAsync(429, "rate_limit_exceeded")).Says("600");
    }

    [Fact]
    public async Task What_fits_goes_ahead_until_a_larger_call_has_waited_long_and_then_holds_back_for_a_while()
    {
        var time = new TurnedStopwatch();
        await using var attendee = await StartAsync(time, workshop =>
            workshop with
            {
                BudgetNanos = null,
                CapNanos = Usd(1),
            }
        );
        using var answers = new HeldAnswers(attendee.Provider, call => call.User == "slow");
        var large = await attendee.ClassmateAsync();
        var small = await attendee.ClassmateAsync();
        var slow = attendee.Call(1, Expect.Chat("\"user\":\"slow\""));
        await answers.ReachedAsync(1);
        var starved = large.Call(1, Expect.ChatOf($"\"{new string('x', 720_000)}\""));
        await large.WaitingAsync(1, WaitReason.WorkshopMoney);
        await small.Call(1).AllOkAsync();

        time.Advance(TimeSpan.FromSeconds(151));
        var patient = small.Call(1);
        await small.WaitingAsync(1, WaitReason.WorkshopMoney);
        time.Advance(TimeSpan.FromSeconds(151));
        await patient.AllOkAsync();
        var overtaker = small.Call(1);
        await small.WaitingAsync(1, WaitReason.WorkshopMoney);
        answers.Release();

        await slow.Concat(starved).Concat(overtaker).AllOkAsync();
        var rows = (await attendee.Minter.UsageRowsAsync())
            .OrderBy(row => row.HeldAt)
            .ThenByDescending(row => row.HeldNanos);
        Assert.Equal([false, false, false, true, false], rows.Select(row => row.KeyId == large.Key.Key.Id));
    }

    /// <summary>The wait is ten minutes. No heartbeat falls due, so refusals keep their status.</summary>
    private static Task<Attendee> StartAsync(
        TimeProvider time,
        Func<Workshop, Workshop> adjust,
        Store store = Store.Embedded
    ) =>
        Attendee.StartAsync(
            new TestSetup
            {
                Store = store,
                Time = time,
                Workshop = workshop =>
                    adjust(workshop) with
                    {
                        ProviderLimit = new() { Wait = TimeSpan.FromMinutes(10) },
                    },
                Gateway = new() { Heartbeat = TimeSpan.FromHours(1), LongestHoldBack = TimeSpan.FromSeconds(150) },
            }
        );
}
