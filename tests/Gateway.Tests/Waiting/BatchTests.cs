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

        time.Advance(TimeSpan.FromSeconds(76));
        var patient = small.Call(1);
        await small.WaitingAsync(1, WaitReason.WorkshopMoney);
        time.Advance(TimeSpan.FromSeconds(76));
        await patient.AllOkAsync();
        var overtaker = small.Call(1);
        await small.WaitingAsync(1, WaitReason.WorkshopMoney);
        answers.Release();

        await slow.Concat(starved).Concat(overtaker).AllOkAsync();
        Assert.Equal(
            [false, false, false, true, false],
            attendee.Provider.Calls.Select(call => call.Bytes.Length > 700_000)
        );
    }

    /// <summary>The wait is ten minutes. No heartbeat falls due, so refusals keep their status.</summary>
    private static Task<Attendee> StartAsync(TimeProvider time, Func<Workshop, Workshop> adjust) =>
        Attendee.StartAsync(
            new TestSetup
            {
                Time = time,
                Workshop = workshop =>
                    adjust(workshop) with
                    {
                        ProviderLimit = new() { Wait = TimeSpan.FromMinutes(10) },
                    },
                Gateway = new() { Heartbeat = TimeSpan.FromHours(1) },
            }
        );
}
