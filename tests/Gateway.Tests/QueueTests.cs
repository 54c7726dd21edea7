using System.Collections.Concurrent;
using System.Net;
using Minter.Gateway.Forwarding;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Providers;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Gateway;

public sealed class QueueTests
{
    private const string Busy = """{"error":{"message":"Rate limit reached."}}""";
    private const string Overloaded = """{"type":"error","error":{"type":"overloaded_error","message":"Overloaded"}}""";

    private static readonly string Streamed = Expect.Chat("\"stream\":true");

    [Theory]
    [InlineData(429, Busy)]
    [InlineData(529, Overloaded)]
    [InlineData(503, """{"error":{"code":503,"message":"The model is overloaded.","status":"UNAVAILABLE"}}""")]
    [InlineData(402, """{"error":{"code":402,"metadata":{"limit_source":"openrouter_in_flight_budget"}}}""")]
    [InlineData(200, """ {"error":{"code":429,"message":"Provider returned error"}}""")]
    [InlineData(200, $"event: error\ndata: {Overloaded}\n\n")]
    [InlineData(
        200,
        """
            : OPENROUTER PROCESSING

            data: {"id":"gen-1","error":{"code":429,"message":"No."},"choices":[{"delta":{"content":""},"finish_reason":"error"}]}


            """
    )]
    public async Task A_refusal_before_any_output_is_waited_out_and_leaves_no_trace(int status, string refusal)
    {
        await using var attendee = await Attendee.StartAsync(ProviderPreset.OpenRouter);
        attendee.Provider.Answer = call =>
            attendee.Provider.Calls.Count == 1 ? RefuseAsync(call, "0", status, refusal) : call.CompleteChatAsync();

        using var response = await attendee.Client.ChatAsync(Streamed).OkAsync();

        var text = await response.Content.ReadAsStringAsync();
        Assert.Contains("the fake provider.", text, StringComparison.Ordinal);
        Assert.DoesNotContain("error", text, StringComparison.Ordinal);
        Assert.Single(attendee.Provider.Calls.Select(call => call.Body.ToJsonString()).Distinct());
        Assert.Null(status == 200 ? null : response.Header("Retry-After"));
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.00021m);
    }

    [Theory]
    [InlineData(429, """{"error":{"code":"insufficient_quota"}}""", "", 502)]
    [InlineData(429, """{"error":{"message":"Request too large for m: Limit 30000, Requested 50000."}}""", "", 429)]
    [InlineData(429, Busy, "41", 429)]
    [InlineData(429, Busy, "86400", 429)]
    [InlineData(503, """{"error":{"message":"Down for maintenance."}}""", "", 503)]
    [InlineData(
        200,
        $$$"""data: {"choices":[{"delta":{"content":"Hel"}}]}{{{"\n\n"}}}data: {{{Overloaded}}}{{{"\n\n"}}}""",
        "",
        200
    )]
    public async Task What_waiting_cannot_mend_or_may_have_been_billed_is_not_sent_again(
        int status,
        string refusal,
        string retryAfter,
        int passedOn
    )
    {
        await using var attendee = await Attendee.StartAsync();
        attendee.Provider.Answer = call => RefuseAsync(call, retryAfter, status, refusal);

        using var response = await attendee.Client.ChatAsync();

        Assert.Equal((passedOn, 1), ((int)response.StatusCode, attendee.Provider.Calls.Count));
    }

    [Fact]
    public async Task After_the_wait_the_caller_gets_the_providers_own_refusal()
    {
        await using var attendee = await StartAsync(new() { Wait = TimeSpan.FromSeconds(2) });
        attendee.Provider.Answer = call => call.JsonAsync(Busy, 429);

        using var response = await attendee.Client.ChatAsync();

        Assert.Equal(
            (HttpStatusCode.TooManyRequests, Busy),
            (response.StatusCode, await response.Content.ReadAsStringAsync())
        );
        Assert.InRange(attendee.Provider.Calls.Count, 1, 5);
        await attendee.ExpectChargeAsync(Outcome.Failed, 0);
    }

    [Fact]
    public async Task A_pause_stops_only_requests_to_that_model_that_are_as_large()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Models = [TestWorkshop.M, TestWorkshop.Model("n", 1, 10)],
            }
        );
        attendee.Provider.Answer = call =>
            attendee.Provider.Calls.Count == 1 ? RefuseAsync(call, "90") : call.CompleteChatAsync();
        var large = Expect.ChatOf($"\"{new string('x', 200_000)}\"");
        (await attendee.Client.ChatAsync(large)).Dispose();

        var same = attendee.Client.ChatAsync(large);
        (await same.RefusedAsync(429, "rate_limit_exceeded")).Says("Your own key is fine and nothing was charged");
        Assert.InRange((await same).Headers.RetryAfter!.Delta!.Value.TotalSeconds, 41, 90);
        Assert.Single(attendee.Provider.Calls);

        await attendee.Client.ChatAsync().OkAsync();
        await attendee.Client.ChatAsync(large.Replace("\"m\"", "\"n\"", StringComparison.Ordinal)).OkAsync();
    }

    [Theory]
    [InlineData(Store.Embedded, true)]
    [InlineData(Store.Shared, true)]
    [InlineData(Store.Embedded, false)]
    public async Task A_key_with_60_calls_queued_does_not_go_ahead_of_another_keys_one(Store store, bool isStated)
    {
        await using var attendee = await StartAsync(new(Concurrent: isStated ? 1 : null), store, budget: 10);
        var provider = new NarrowProvider(attendee.Provider);
        using var other = attendee.Minter.Client((await attendee.Minter.IssueKeyAsync()).Secret);
        var loop = Task.WhenAll(Enumerable.Range(0, 61).Select(_ => attendee.Client.ChatAsync().OkAsync()));
        await WaitingAsync(attendee.Minter, 60);
        var single = other.ChatAsync(Expect.Chat("\"user\":\"other\"")).OkAsync();
        await WaitingAsync(attendee.Minter, 61);

        provider.Open();

        await Task.WhenAll(loop, single);
        // With no stated limit, its try can reach the provider a moment before the place is free.
        Assert.InRange(provider.Served.ToList().FindIndex(call => call.User == "other"), 1, isStated ? 1 : 3);
        Assert.Equal(attendee.Provider.BillNanos, (await attendee.Minter.SettledAsync()).SpentNanos);
    }

    [Fact]
    public async Task Two_nodes_keep_a_stated_limit_together_and_take_turns()
    {
        await using var attendee = await StartAsync(new(Concurrent: 1), Store.Shared, budget: 10);
        await using var second = await attendee.Minter.StartSecondNodeAsync();
        var provider = new NarrowProvider(attendee.Provider);
        using var other = second.Client((await attendee.Minter.IssueKeyAsync()).Secret);
        var loop = Task.WhenAll(Enumerable.Range(0, 41).Select(_ => attendee.Client.ChatAsync().OkAsync()));
        await WaitingAsync(attendee.Minter, 40);
        var single = other.ChatAsync(Expect.Chat("\"user\":\"other\"")).OkAsync();
        await WaitingAsync(attendee.Minter, 41);

        provider.Open();

        await Task.WhenAll(loop, single);
        Assert.Equal(42, attendee.Provider.Calls.Count);
        // Its place is the second or third. A node that is held up for a moment loses its place in the line, hence the margin.
        Assert.InRange(provider.Served.ToList().FindIndex(call => call.User == "other"), 1, 30);
    }

    [Theory]
    [InlineData(Store.Embedded, 2L, null)]
    [InlineData(Store.Shared, 2L, null)]
    [InlineData(Store.Embedded, null, 60L)]
    [InlineData(Store.Shared, null, 60L)]
    public async Task A_stated_rate_holds_in_any_minute(Store store, long? rpm, long? tpm)
    {
        await using var attendee = await StartAsync(new(rpm, tpm) { Wait = TimeSpan.Zero }, store);
        await attendee.Client.ChatAsync().OkAsync();
        attendee.Minter.Clock.Advance(TimeSpan.FromSeconds(50));
        await attendee.Client.ChatAsync().OkAsync();

        var third = attendee.Client.ChatAsync();
        await third.RefusedAsync(429, "rate_limit_exceeded");
        Assert.Equal("11", (await third).Header("Retry-After"));

        attendee.Minter.Clock.Advance(TimeSpan.FromSeconds(11));
        await attendee.Client.ChatAsync().OkAsync();
        await attendee.Client.ChatAsync().RefusedAsync(429, "rate_limit_exceeded");
        Assert.Equal(3, attendee.Provider.Calls.Count);
    }

    [Fact]
    public async Task A_place_that_a_dead_node_had_comes_free_with_its_hold()
    {
        await using var attendee = await StartAsync(new(Concurrent: 1), Store.Shared);
        var gone = new ProviderCall(attendee.Minter.Workshop, "req_gone", attendee.Minter.Time.GetUtcNow(), 1);
        Assert.Equal(TimeSpan.Zero, await attendee.Minter.Get<IProviderLoad>().TryStartAsync(gone));

        await attendee.Client.ChatAsync().OkAsync();
    }

    [Fact]
    public async Task A_caller_who_leaves_the_queue_is_neither_sent_nor_charged_and_one_who_stays_hears_a_heartbeat()
    {
        await using var attendee = await Attendee.StartAsync(
            new TestSetup
            {
                Workshop = workshop => workshop with { ProviderLimit = new(Concurrent: 1) },
                Gateway = new() { Heartbeat = TimeSpan.FromMilliseconds(50) },
            }
        );
        var provider = new NarrowProvider(attendee.Provider);
        var first = attendee.Client.ChatAsync().OkAsync();
        await Eventually.TrueAsync(() => !provider.Served.IsEmpty);
        using var staying = await attendee.Client.StreamAsync(Streamed);
        using var leaving = new CancellationTokenSource();
        var left = attendee.Client.PostAsync("/v1/chat/completions", Http.Json(Http.Hello), leaving.Token);
        await WaitingAsync(attendee.Minter, 2);

        await leaving.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => left);
        await WaitingAsync(attendee.Minter, 1);
        provider.Open();

        await first;
        Assert.Matches("(?s)^: keep-alive.*the fake provider", await staying.Content.ReadAsStringAsync());
        Assert.Equal(
            (2, 2 * 210_000),
            (attendee.Provider.Calls.Count, (await attendee.Minter.SettledAsync()).SpentNanos)
        );
    }

    [Theory]
    [InlineData(0.25, "retry-after-ms: 250", "retry-after: 9")]
    [InlineData(1.5, "retry-after: 1.5")]
    [InlineData(30, "retry-after: Wed, 14 Apr 2027 10:00:30 GMT")]
    [InlineData(5, "retry-after: Wed, 14 Apr 2027 10:00:30 GMT", "date: Wed, 14 Apr 2027 10:00:25 GMT")]
    [InlineData(
        0.2,
        "x-ratelimit-remaining-requests: 0",
        "x-ratelimit-limit-requests: 300",
        "x-ratelimit-reset-requests: 1m0s"
    )]
    [InlineData(
        3,
        "x-ratelimit-remaining-tokens: 500",
        "x-ratelimit-limit-tokens: 10000",
        "x-ratelimit-reset-tokens: 57s"
    )]
    [InlineData(0.02, "x-ratelimit-remaining-requests: 0", "x-ratelimit-reset-requests: 20ms")]
    [InlineData(20, "x-ratelimit-remaining: 0", "x-ratelimit-reset: 1807696820000")]
    [InlineData(20, "x-ratelimit-remaining-requests: 0", "x-ratelimit-reset-requests: 1807696820")]
    [InlineData(0, "x-ratelimit-remaining-requests: 7", "x-ratelimit-reset-requests: 1m0s")]
    [InlineData(0, "x-ratelimit-remaining-tokens: -1", "x-ratelimit-reset-tokens: 9")]
    [InlineData(11.5, "x-ratelimit-remaining-tokens-minute: 999", "x-ratelimit-reset-tokens-minute: 11.5")]
    [InlineData(0, "retry-after: NaN")]
    [InlineData(86_400, "retry-after: 1e300")]
    public void The_pause_is_read_from_each_providers_headers(double seconds, params string[] headers)
    {
        var named = headers.Select(line => line.Split(": ", 2)).ToDictionary(header => header[0], header => header[1]);
        var reply = new ErrorReply(429, default, "", named.GetValueOrDefault, _ => false);

        Assert.Equal(
            seconds,
            ProviderPause.Of(new(KnownProviders.All[^1], reply), tokens: 1000, TestClock.DefaultStart).TotalSeconds,
            precision: 4
        );
    }

    private static Task<Attendee> StartAsync(ProviderLimit limit, Store store = Store.Embedded, int budget = 2) =>
        Attendee.StartAsync(
            workshop => workshop with { ProviderLimit = limit, BudgetNanos = TestWorkshop.Usd(budget) },
            store
        );

    private static Task WaitingAsync(TestMinter minter, int count) =>
        Eventually.TrueAsync(async () =>
            (await minter.Get<IProviderLoad>().ReadQueueAsync(minter.Workshop)).Waiting == count
        );

    private static Task RefuseAsync(FakeCall call, string retryAfter, int status = 429, string body = Busy)
    {
        call.Http.Response.Headers.RetryAfter = retryAfter.Length > 0 ? retryAfter : null;
        return call.JsonAsync(body, status);
    }

    /// <summary>Takes one call at a time, and answers nothing until it is opened.</summary>
    private sealed class NarrowProvider
    {
        private readonly TaskCompletionSource _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private bool _isTaken;

        public NarrowProvider(FakeProvider provider) =>
            provider.Answer = async call =>
            {
                if (Interlocked.Exchange(ref _isTaken, true))
                {
                    await call.JsonAsync(Busy, 429);
                    return;
                }

                Served.Enqueue(call);
                await _opened.Task;
                await Task.Delay(20);
                _isTaken = false;
                await call.CompleteChatAsync();
            };

        public ConcurrentQueue<FakeCall> Served { get; } = new();

        public void Open() => _opened.SetResult();
    }
}
