using Minter.Ledger.ProviderLoad;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Dashboard;

public sealed class SilentProviderTests : IAsyncLifetime
{
    private const string Stream = """{"model":"m","stream":true,"messages":[{"role":"user","content":"Hi"}]}""";

    private readonly TurnedStopwatch _time = new() { IsStanding = true };
    private readonly TaskCompletionSource _answers = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private FakeChat _chat = null!;

    public async Task InitializeAsync() => _chat = await FakeChat.StartAsync();

    public async Task DisposeAsync() => await _chat.DisposeAsync();

    [Theory]
    [InlineData(Store.Embedded, false)]
    [InlineData(Store.Embedded, true)]
    [InlineData(Store.Shared, false)]
    public async Task A_provider_that_hangs_shows_on_every_node_within_two_minutes_and_until_it_answers(
        Store store,
        bool sendsFiller
    )
    {
        await using var minter = await StartAsync(store);
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        minter.Provider.Answer = async call =>
        {
            if (sendsFiller)
            {
                call.Http.Response.ContentType = "text/event-stream";
                await call.Http.Response.Body.WriteAsync(": processing\n\n"u8.ToArray());
            }

            await _answers.Task;
            await call.CompleteChatAsync();
        };
        using var client = minter.Client((await minter.IssueKeyAsync()).Secret);
        var calls = Enumerable.Range(0, 6).Select(_ => client.ChatAsync(sendsFiller ? Stream : Http.Hello)).ToList();
        await Eventually.TrueAsync(() => minter.Provider.Calls.Count == 6);

        await WaitAsync(second ?? minter, seconds: 60, silentCalls: 6);
        Assert.Empty(await OutagesAsync(second ?? minter));
        await WaitAsync(second ?? minter, seconds: 50, silentCalls: 6);

        Assert.Contains("6 calls have had no answer for 2 min.", Assert.Single(await OutagesAsync(second ?? minter)));
        Assert.Contains("6 calls have had no answer for 2 min.", await _chat.ArrivedAsync(1));
        _answers.SetResult();
        await Task.WhenAll(calls);
        Assert.Contains("answering again", await _chat.ArrivedAsync(2));
        Assert.Empty(await OutagesAsync(second ?? minter));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(3, true)]
    public async Task Long_answers_among_answered_calls_are_no_outage(int longCalls, bool othersAreAnswered)
    {
        await using var minter = await StartAsync(Store.Embedded);
        minter.Provider.Answer = call => call.CompleteChatAsync(() => _answers.Task);
        using var client = minter.Client((await minter.IssueKeyAsync()).Secret);
        var calls = Enumerable.Range(0, longCalls).Select(_ => client.ChatAsync(Http.Hello)).ToList();
        await Eventually.TrueAsync(() => minter.Provider.Calls.Count == longCalls);
        minter.Provider.Answer = call => call.CompleteChatAsync();
        if (othersAreAnswered)
        {
            (await client.ChatAsync(Http.Hello)).EnsureSuccessStatusCode();
        }

        await WaitAsync(minter, seconds: 200, longCalls);

        Assert.Empty(await OutagesAsync(minter));
        _answers.SetResult();
        await Task.WhenAll(calls);
    }

    [Fact]
    public async Task Callers_who_give_up_after_a_minute_do_not_hide_it()
    {
        await using var minter = await StartAsync(Store.Embedded);
        minter.Workshop = minter.Workshop with
        {
            Upstream = minter.Workshop.Upstream with { StopsWhenCallerLeaves = true },
        };
        minter.Provider.Answer = call => Task.Delay(Timeout.Infinite, call.Http.RequestAborted);
        using var client = minter.Client((await minter.IssueKeyAsync()).Secret);
        for (var count = 1; count <= 2; count++)
        {
            var call = client.ChatAsync(Http.Hello);
            await Eventually.TrueAsync(() => minter.Provider.Calls.Count == count);
            await WaitAsync(minter, seconds: 60, count);
            client.CancelPendingRequests();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call);
            await minter.SettledAsync();
        }

        await WaitAsync(minter, seconds: 1, silentCalls: 2);
        await Eventually.TrueAsync(async () =>
            await OutagesAsync(minter) is [var outage] && outage.Contains("2 calls have had no answer for up to 2 min.")
        );
    }

    private Task<TestMinter> StartAsync(Store store) =>
        TestMinter.StartAsync(
            new TestSetup
            {
                Store = store,
                Time = _time,
                Variables = _chat.Variables,
                Gateway = new() { Heartbeat = TimeSpan.FromMilliseconds(500) },
                Ledger = options => options with { Lease = TimeSpan.FromHours(1) },
            }
        );

    /// <summary>Moves the time, and waits until this node knows of it.</summary>
    private async Task WaitAsync(TestMinter node, int seconds, int silentCalls)
    {
        async Task<IReadOnlyList<SilentCall>> ReadAsync() => await node.Get<IProviderLoad>().ReadSilentAsync("lab");
        var span = TimeSpan.FromSeconds(seconds);
        var expected = (await ReadAsync()).Select(call => call.Age).DefaultIfEmpty().Max() + span;
        _time.Advance(span);
        await Eventually.TrueAsync(async () =>
            await ReadAsync() is var calls && calls.Count == silentCalls && calls.Max(call => call.Age) >= expected
        );
    }

    private static async Task<List<string>> OutagesAsync(TestMinter node)
    {
        await node.RecordedAsync();
        using var organizer = await node.OrganizerAsync();
        return (await organizer.OpenAsync(Room.Dashboard)).All(".needs li[id^=outage]");
    }
}
