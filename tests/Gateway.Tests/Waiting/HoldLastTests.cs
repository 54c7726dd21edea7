using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Turns;
using Minter.Ledger.Workshops;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Waiting;

/// <summary>A waiting call holds no money, and meets everything as it stands when its turn comes.</summary>
public sealed class HoldLastTests
{
    private const string Busy = """{"error":{"message":"Rate limit reached."}}""";

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Waiting_calls_are_priced_by_what_the_first_reply_shows(Store store)
    {
        await using var attendee = await StartAsync(store, workshop => workshop with { CapNanos = Usd(0.5m) });
        var mayEnd = new TaskCompletionSource();
        attendee.Provider.OutputTokens = 1000;
        attendee.Provider.Answer = async call =>
        {
            await mayEnd.Task;
            var usage = call.Bill();
            usage["cost"] = call.BilledNanos * 10 / 1e9m;
            await call.JsonAsync($$"""{"choices":[{"message":{"content":"Hi"} }],"usage":{{usage.ToJsonString()}} }""");
        };
        var calls = attendee.Call(41, Expect.Chat("\"max_tokens\":1000"));
        await attendee.WaitingAsync(40, WaitReason.Provider);
        Assert.InRange((await attendee.Minter.ReadKeyAsync(attendee.Key)).HeldNanos, Usd(0.01m), Usd(0.012m));

        mayEnd.SetResult();

        var statuses = (await Task.WhenAll(calls)).Select(response => (int)response.StatusCode);
        Assert.Equal([200, 402], statuses.Distinct().Order());
        Assert.InRange(attendee.Provider.BillNanos * 10, Usd(0.4m), Usd(0.5m));
    }

    [Fact]
    public async Task A_call_that_a_new_price_puts_beyond_the_free_money_waits_and_has_its_deadline()
    {
        var time = new TurnedStopwatch();
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Time = time,
                Workshop = workshop => workshop with { BudgetNanos = Usd(0.19m), RateLimit = new(Concurrent: 2) },
                Gateway = new() { Heartbeat = TimeSpan.FromHours(1) },
            }
        );
        var (dear, slow) = (new TaskCompletionSource(), new TaskCompletionSource());
        attendee.Provider.Answer = async call =>
        {
            await (call.User is null ? slow : dear).Task;
            var usage = call.Bill();
            usage["cost"] = call.BilledNanos * 100 / 1e9m;
            await call.JsonAsync($$"""{"choices":[{"message":{"content":"Hi"} }],"usage":{{usage.ToJsonString()}} }""");
        };
        var running = attendee.Call(1).Concat(attendee.Call(1, Expect.Chat("\"user\":\"dear\""))).ToList();
        await Eventually.TrueAsync(() => attendee.Provider.Calls.Count == 2);
        var waiting = attendee.Client.ChatAsync(Expect.Chat("\"max_tokens\":100"));
        await attendee.WaitingAsync(1, WaitReason.OwnCalls);

        dear.SetResult();
        await attendee.WaitingAsync(1, WaitReason.KeyMoney);
        time.Advance(TimeSpan.FromSeconds(41));

        await waiting.RefusedAsync(429, "budget_busy");
        slow.SetResult();
        await running.AllOkAsync();
    }

    [Theory]
    [InlineData(Store.Embedded, "revoke", 401, "key_revoked")]
    [InlineData(Store.Shared, "revoke", 401, "key_revoked")]
    [InlineData(Store.Embedded, "close", 403, "workshop_paused")]
    [InlineData(Store.Shared, "close", 403, "workshop_paused")]
    [InlineData(Store.Embedded, "no cap", 402, "workshop_budget_exhausted")]
    [InlineData(Store.Shared, "no cap", 402, "workshop_budget_exhausted")]
    [InlineData(Store.Embedded, "no model", 403, "model_not_allowed")]
    [InlineData(Store.Embedded, "no file", 403, "workshop_paused")]
    public async Task Waiting_calls_meet_what_is_then_in_force(Store store, string change, int status, string code)
    {
        await using var attendee = await StartAsync(store);
        using var answers = new HeldAnswers(attendee.Provider);
        var minter = attendee.Minter;
        var first = attendee.Call(1);
        await answers.ReachedAsync(1);
        var waiting = attendee.Call(3);
        await attendee.WaitingAsync(3, WaitReason.Provider);

        if (change == "revoke")
        {
            await minter.ChangeKeyAsync(attendee.Key, key => key.RevokedAt = TestClock.DefaultStart);
        }
        else
        {
            minter.Catalog.Replace(
                change switch
                {
                    "close" => [minter.Workshop with { IsActive = false }],
                    "no cap" => [minter.Workshop with { CapNanos = 0 }],
                    "no model" => [minter.Workshop with { Models = [Model("other", 1, 10)] }],
                    _ => [],
                }
            );
        }

        answers.Release();

        await first.AllOkAsync();
        await Task.WhenAll(waiting.Select(call => call.RefusedAsync(status, code)));
        Assert.Single(attendee.Provider.Calls);
    }

    [Fact]
    public async Task A_call_that_can_never_go_is_refused_without_waiting_and_takes_no_place()
    {
        await using var attendee = await StartAsync(Store.Embedded);
        using var answers = new HeldAnswers(attendee.Provider);
        var first = attendee.Call(1);
        await answers.ReachedAsync(1);
        var broke = await attendee.ClassmateAsync();
        await attendee.Minter.ChangeKeyAsync(broke.Key, key => key.SetLimit(0));

        await broke.Client.ChatAsync().RefusedAsync(402, "key_budget_exhausted");

        answers.Release();
        await first.AllOkAsync();
    }

    [Fact]
    public async Task Waiting_calls_go_to_the_provider_and_with_the_fields_that_the_file_then_names()
    {
        await using var attendee = await StartAsync(Store.Embedded);
        await using var next = await FakeProvider.StartAsync();
        using var answers = new HeldAnswers(attendee.Provider);
        var calls = attendee.Call(4, Expect.Chat("\"house_rule\":1"));
        await attendee.WaitingAsync(3, WaitReason.Provider);
        var workshop = attendee.Minter.Workshop;

        attendee.Minter.Workshop = workshop with
        {
            Upstream = workshop.Upstream with { BaseUrl = next.BaseUrl, ExtraFields = ["house_rule"] },
        };
        answers.Release();

        await calls.AllOkAsync();
        Assert.Single(attendee.Provider.Calls);
        Assert.Equal([1, 1, 1], next.Calls.Select(call => (int?)call.Body["house_rule"]));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_limit_that_is_taken_out_of_the_file_stops_nobody(Store store)
    {
        var wait = TimeSpan.FromMinutes(10);
        await using var attendee = await Attendee.StartAsync(
            workshop => workshop with { ProviderLimit = new(Rpm: 2) { Wait = wait } },
            store
        );
        var calls = attendee.Call(3);
        await attendee.WaitingAsync(1, WaitReason.Provider);

        attendee.Minter.Workshop = attendee.Minter.Workshop with { ProviderLimit = new() { Wait = wait } };

        await (await attendee.ClassmateAsync()).Call(1).Concat(calls).AllOkAsync();
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_call_that_is_turned_away_gives_its_hold_back_and_counts_once(Store store)
    {
        await using var attendee = await Attendee.StartAsync(
            workshop => workshop with { RateLimit = new(Rpm: 1, Rpd: 1) },
            store
        );
        var isBusy = true;
        attendee.Provider.Answer = call =>
        {
            call.Http.Response.Headers.RetryAfter = "1";
            return Volatile.Read(ref isBusy) ? call.JsonAsync(Busy, 429) : call.CompleteChatAsync();
        };

        var calling = attendee.Client.ChatAsync();
        await attendee.WaitingAsync(1, WaitReason.Provider);
        await Eventually.TrueAsync(async () => (await attendee.Minter.ReadKeyAsync(attendee.Key)).HeldNanos == 0);
        Volatile.Write(ref isBusy, false);

        using var response = await calling.OkAsync();
        await attendee.Minter.SettledAsync();
        await attendee.Minter.RestartAsync();
        var row = Assert.Single(await attendee.Minter.UsageRowsAsync());
        Assert.Equal((response.Header("x-minter-request-id"), 210_000), (row.Id, row.CostNanos));
    }

    [Fact]
    public async Task A_request_that_is_sent_again_under_another_file_is_still_whole()
    {
        await using var attendee = await Attendee.StartAsync(M with { Aliases = ["alias"] });
        var workshop = attendee.Minter.Workshop;
        attendee.Provider.Answer = call =>
        {
            if (attendee.Provider.Calls.Count > 1)
            {
                return call.CompleteChatAsync();
            }

            attendee.Minter.Workshop = workshop with { Models = [Model("alias", 1, 10) with { MaxOutputTokens = 50 }] };
            return call.JsonAsync(Busy, 429);
        };

        await attendee
            .Client.ChatAsync("""{"user":"u","model":"alias","unknown":1,"max_tokens":99,"messages":[]}""")
            .OkAsync();

        Assert.True(
            JsonNode.DeepEquals(
                JsonNode.Parse("""{"user":"u","model":"alias","max_tokens":50,"messages":[]}"""),
                attendee.Provider.Calls.Last().Body
            )
        );
    }

    [Theory]
    [InlineData("\"house_rule\":1", 429, 1)]
    [InlineData("\"seed\":1", 200, 2)]
    public async Task A_request_is_not_sent_again_with_a_field_that_the_file_no_longer_lets_pass(
        string member,
        int status,
        int sent
    )
    {
        await using var attendee = await Attendee.StartAsync();
        var strict = attendee.Minter.Workshop;
        attendee.Minter.Workshop = strict with { Upstream = strict.Upstream with { ExtraFields = ["house_rule"] } };
        attendee.Provider.Answer = call =>
        {
            attendee.Minter.Workshop = strict;
            return attendee.Provider.Calls.Count == 1 ? call.JsonAsync(Busy, 429) : call.CompleteChatAsync();
        };

        using var response = await attendee.Client.ChatAsync(Expect.Chat(member));

        Assert.Equal((status, sent), ((int)response.StatusCode, attendee.Provider.Calls.Count));
    }

    [Fact]
    public async Task A_failure_beside_the_settlement_strands_no_hold()
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup { Configure = host => host.Services.AddSingleton<ITurnBook, FailingTurns>() }
        );
        attendee.Provider.InputTokens = 700;

        using var response = await attendee.Client.ChatAsync(Expect.ChatOf($"\"{new string('x', 5000)}\""));

        Assert.Equal(500, (int)response.StatusCode);
        Assert.Equal(attendee.Provider.BillNanos, (await attendee.Minter.SettledAsync()).SpentNanos);
    }

    [Fact]
    public async Task A_refusal_after_the_heartbeat_has_begun_is_an_error_event()
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Workshop = workshop => workshop with { RateLimit = new(Concurrent: 1) },
                Gateway = new() { Heartbeat = TimeSpan.FromMilliseconds(50) },
            }
        );
        using var answers = new HeldAnswers(attendee.Provider);
        var first = attendee.Call(1);
        await answers.ReachedAsync(1);
        using var waiting = await attendee.Client.StreamAsync(Expect.Chat("\"stream\":true"));

        await attendee.Minter.ChangeKeyAsync(attendee.Key, key => key.Disabled = true);

        Assert.Matches("(?s)^: keep-alive.*data: .*key_disabled", await waiting.ReadBrokenAsync());
        answers.Release();
        await first.AllOkAsync();
    }

    private static Task<Attendee> StartAsync(Store store, Func<Workshop, Workshop>? adjust = null) =>
        Attendee.StartAsync(
            workshop => (adjust?.Invoke(workshop) ?? workshop) with { ProviderLimit = new(Concurrent: 1) },
            store
        );

    private sealed class FailingTurns : ITurnBook
    {
        public ValueTask<Turn[]> RecallAsync(KeyIdentity key) => new([]);

        public void Remember(KeyIdentity key, Turn turn, Turn? continued) => throw new InvalidOperationException();
    }
}
