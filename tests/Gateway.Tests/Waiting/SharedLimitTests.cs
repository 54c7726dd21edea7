using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Waiting;

/// <summary>Whatever one key does, a classmate's first call is served.</summary>
public sealed class SharedLimitTests
{
    private const string Busy = """{"error":{"message":"Rate limit reached."}}""";

    private static readonly string Hog = Expect.Chat("\"user\":\"hog\"");

    [Theory]
    [InlineData(Store.Embedded, 60L, null, 48)]
    [InlineData(Store.Shared, 60L, null, 48)]
    [InlineData(Store.Embedded, null, 1500L, 40)]
    [InlineData(Store.Shared, null, 1500L, 40)]
    public async Task A_loop_leaves_a_fifth_of_a_stated_rate(Store store, long? rpm, long? tpm, int sent)
    {
        await using var attendee = await Attendee.StartAsync(
            workshop => workshop with { ProviderLimit = new(rpm, tpm) { Wait = TimeSpan.Zero } },
            store
        );
        attendee.Provider.Answer = call =>
            rpm is not null && call.User == "hog"
                ? call.JsonAsync("""{"error":"No."}""", 400)
                : call.CompleteChatAsync();
        for (var count = 0; count < 60; count++)
        {
            (await attendee.Client.ChatAsync(Hog)).Dispose();
        }

        Assert.Equal(sent, attendee.Provider.Calls.Count);
        (await attendee.Client.ChatAsync(Hog).RefusedAsync(429, "rate_limit_exceeded")).Says("four fifths");

        // Rows of calls that the provider never took would show as an outage.
        Assert.Equal(sent, (await attendee.Minter.UsageRowsAsync()).Count);
        await (await attendee.ClassmateAsync()).Call(1).AllOkAsync();
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task One_call_as_large_as_the_stated_minute_stops_only_its_own_key(Store store)
    {
        await using var attendee = await Attendee.StartAsync(
            workshop => workshop with { ProviderLimit = new(Tpm: 30_000) { Wait = TimeSpan.Zero } },
            store
        );
        attendee.Provider.Answer = call =>
            call.Bytes.Length < 1000
                ? call.CompleteChatAsync()
                : call.JsonAsync(
                    """{"choices":[{"message":{"content":"Hi"}}],"usage":{"prompt_tokens":40000,"completion_tokens":20}}"""
                );
        await attendee.Call(1, Expect.ChatOf($"\"{new string('x', 160_000)}\"")).AllOkAsync();

        await attendee.Client.ChatAsync().RefusedAsync(429, "rate_limit_exceeded");
        await (await attendee.ClassmateAsync()).Call(1).AllOkAsync();
    }

    [Fact]
    public async Task Once_the_minutes_tokens_are_final_a_call_that_they_leave_no_turn_in_time_is_told_so()
    {
        var time = new TurnedStopwatch();
        var limit = new ProviderLimit(Tpm: 30) { Wait = TimeSpan.FromSeconds(40) };
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Time = time,
                Workshop = workshop => workshop with { ProviderLimit = limit },

                // A call that waited out its 40 s would have had a heartbeat, and its refusal no status.
                Gateway = new() { Heartbeat = TimeSpan.FromSeconds(12) },
            }
        );
        await attendee.Call(1).AllOkAsync();
        var waiting = attendee.Client.ChatAsync();
        await attendee.WaitingAsync(1, WaitReason.Provider);

        time.Advance(TimeSpan.FromSeconds(11));

        (await waiting.RefusedAsync(429, "rate_limit_exceeded")).Says("this minute");
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Calls_that_Minter_itself_refuses_use_none_of_a_stated_rate(Store store)
    {
        await using var attendee = await Attendee.StartAsync(
            workshop => workshop with { ProviderLimit = new(Rpm: 2) { Wait = TimeSpan.Zero } },
            store
        );
        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.SetLimit(0));
        for (var count = 0; count < 5; count++)
        {
            await attendee.Client.ChatAsync().RefusedAsync(402, "key_budget_exhausted");
        }

        await (await attendee.ClassmateAsync()).Call(2).AllOkAsync();
    }

    [Theory]
    [InlineData(Store.Embedded, 2L, 100, 1, WaitReason.OwnCalls)]
    [InlineData(Store.Embedded, 20L, 100, 16, WaitReason.OwnCalls)]
    [InlineData(Store.Shared, 20L, 100, 16, WaitReason.OwnCalls)]
    [InlineData(Store.Embedded, null, 1, 9, WaitReason.KeyMoney)]
    [InlineData(Store.Shared, null, 1, 9, WaitReason.KeyMoney)]
    public async Task Calls_that_do_not_end_leave_places_and_money(
        Store store,
        long? places,
        decimal cap,
        int running,
        WaitReason reason
    )
    {
        await using var attendee = await Attendee.StartAsync(
            workshop =>
                workshop with
                {
                    ProviderLimit = new(Concurrent: places),
                    BudgetNanos = null,
                    CapNanos = Usd(cap),
                },
            store
        );
        using var answers = new HeldAnswers(attendee.Provider, call => call.User == "hog");
        var batch = attendee.Call(30, Hog);
        await attendee.WaitingAsync(30 - running, reason);

        await (await attendee.ClassmateAsync()).Call(1).AllOkAsync();

        answers.Release();
        await batch.AllOkAsync();
    }

    [Fact]
    public async Task On_two_nodes_a_waiting_batch_does_not_stand_before_a_first_call()
    {
        await using var attendee = await Attendee.StartAsync(
            workshop => workshop with { ProviderLimit = new(Concurrent: 2) },
            Store.Shared
        );
        await using var second = await attendee.Minter.StartSecondNodeAsync();
        using var answers = new HeldAnswers(attendee.Provider, call => call.User == "hog");
        using var classmate = second.Client((await attendee.Minter.IssueKeyAsync()).Secret);
        var there = attendee with { Client = second.Client(attendee.Key.Secret) };
        var batch = attendee.Call(3, Hog).Concat(there.Call(2, Hog)).ToList();
        await Eventually.TrueAsync(async () =>
            (await attendee.Minter.Get<IProviderLoad>().ReadQueueAsync(attendee.Minter.Workshop))
                .ByKey
                ?[attendee.Key.Key.Id]
                .Calls == 4
        );

        await classmate.ChatAsync().OkAsync();

        answers.Release();
        await batch.AllOkAsync();
    }

    [Theory]
    [InlineData("/v1/messages/count_tokens", """{"model":"m","messages":[]}""")]
    [InlineData("/v1/embeddings", """{"model":"m","input":"hi"}""")]
    [InlineData("/v1/chat/completions", """{"model":"m","max_tokens":16,"messages":[],"provider":{"zdr":true}}""")]
    public async Task A_pause_reaches_only_its_route_and_its_choice_of_routing(string path, string json)
    {
        await using var attendee = await Attendee.StartAsync(ProviderPreset.OpenRouter);
        attendee.Provider.Answer = call =>
        {
            call.Http.Response.Headers.RetryAfter = "90";
            return attendee.Provider.Calls.Count == 1 ? call.JsonAsync(Busy, 429) : call.CompleteChatAsync();
        };
        (await attendee.Client.PostJsonAsync(path, json)).Dispose();

        await attendee.Client.PostJsonAsync(path, json).RefusedAsync(429, "rate_limit_exceeded");
        await (await attendee.ClassmateAsync()).Call(1).AllOkAsync();

        Assert.Equal(2, attendee.Provider.Calls.Count);
    }

    [Fact]
    public async Task A_call_that_is_always_refused_while_others_are_served_stops_slowing_them()
    {
        var time = new TurnedStopwatch { IsStanding = true };
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Time = time,
                Workshop = workshop => workshop with { ProviderLimit = new() { Wait = TimeSpan.FromMinutes(10) } },
                Gateway = new() { Heartbeat = TimeSpan.FromHours(1) },
            }
        );
        var classmate = await attendee.ClassmateAsync();
        var fourthRefusal = new TaskCompletionSource();
        int Tries() => attendee.Provider.Calls.Count(call => call.User == "hog");
        attendee.Provider.Answer = async call =>
        {
            await (call.User == "hog" && Tries() == 4 ? fourthRefusal.Task : Task.CompletedTask);
            await (call.User == "hog" && Tries() <= 4 ? call.JsonAsync(Busy, 429) : call.CompleteChatAsync());
        };
        var hog = attendee.Call(1, Hog);
        await Eventually.TrueAsync(() =>
        {
            time.Advance(TimeSpan.FromMilliseconds(100));
            return Tries() == 4;
        });
        time.Advance(TimeSpan.FromSeconds(2));
        await classmate.Call(1).AllOkAsync();
        fourthRefusal.SetResult();
        await Eventually.TrueAsync(async () => (await attendee.Minter.ReadKeyAsync(attendee.Key)).HeldNanos == 0);

        // No time passes, so a narrowed pace would never widen.
        await classmate.Call(1).AllOkAsync();

        time.Advance(TimeSpan.FromSeconds(2));
        await hog.AllOkAsync();
    }

    [Fact]
    public async Task A_provider_that_is_full_does_not_hold_up_another()
    {
        await using var own = await FakeProvider.StartAsync();
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                ProviderLimit = new(Concurrent: 1) { Wait = TimeSpan.FromMinutes(10) },
                Models = [M, Model("n", 1, 10) with { Upstream = workshop.Upstream with { BaseUrl = own.BaseUrl } }],
            }
        );
        using var answers = new HeldAnswers(attendee.Provider);
        own.Answer = call => own.Calls.Count == 1 ? call.JsonAsync(Busy, 429) : call.CompleteChatAsync();
        var first = attendee.Call(1);
        await answers.ReachedAsync(1);
        var classmate = await attendee.ClassmateAsync();
        var stuck = classmate.Call(1);
        await classmate.WaitingAsync(1, WaitReason.Provider);

        await attendee.Call(3, """{"model":"n","messages":[]}""").AllOkAsync();

        answers.Release();
        await first.Concat(stuck).AllOkAsync();
    }
}
