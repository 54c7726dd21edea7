using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Attendees.Keys;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Web;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Refusals;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Holders;

public sealed class PollTests
{
    private const string Live = $"{Room.KeyPage}/live";

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_key_page_says_how_many_calls_wait_and_for_what_until_they_have_gone(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                RateLimit = new(Concurrent: 1),
            }
        );
        using var answers = new HeldAnswers(minter.Provider);
        using var visitor = minter.Visit();
        using var client = minter.Client((await minter.ClaimAsync(visitor, "a@example.org")).Key);
        var calls = Task.WhenAll(client.ChatAsync(), client.ChatAsync(), client.ChatAsync());

        await Eventually.TrueAsync(async () =>
            (await visitor.PollAsync(Live)).Of("#obstacle")
            == "2 calls of yours are waiting for your running calls to end. A call costs nothing until it is sent."
        );
        answers.Release();
        await calls;

        await Eventually.TrueAsync(async () => (await visitor.PollAsync(Live)).Of("#obstacle") == "");
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task In_a_crowd_a_poll_gets_204_until_its_key_changes_or_is_refused_or_its_rest_is_over(Store store)
    {
        var time = new StandingStopwatch();
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Store = store,
                Configure = host =>
                    host.Services.AddSingleton(services => new QuietKeyPages(
                        services.GetRequiredService<ILedger>(),
                        new(
                            services.GetRequiredService<ILedger>(),
                            services.GetRequiredService<IProviderLoad>(),
                            services.GetRequiredService<RefusalLog>(),
                            time
                        ),
                        time
                    )
                    {
                        Crowd = 1,
                    }),
            }
        );
        using Visitor visitor = minter.Visit(),
            other = minter.Visit();
        var key = (await minter.ClaimAsync(visitor, "a@example.org")).Key;
        await minter.ClaimAsync(other, "b@example.org");
        async Task<int[]> TwoPollsAsync() =>
            [(int)(await visitor.PollAsync(Live)).Status, (int)(await visitor.PollAsync(Live)).Status];
        int[] readOnce = [200, 204];

        Assert.DoesNotContain(204, await TwoPollsAsync());
        await other.PollAsync(Live);
        Assert.DoesNotContain(200, await TwoPollsAsync());
        Assert.Equal(HttpStatusCode.OK, (await visitor.OpenAsync(Live)).Status);

        await minter.CallAsync(key);
        Assert.Equal(readOnce, await TwoPollsAsync());
        minter.Workshop = minter.Workshop with { Name = "Renamed" };
        Assert.Equal(readOnce, await TwoPollsAsync());
        await minter.CallAsync(key, "{}");
        time.Passed = TimeSpan.FromSeconds(2);
        Assert.Equal(readOnce, await TwoPollsAsync());
        time.Passed += TimeSpan.FromSeconds(30);
        Assert.Equal(readOnce, await TwoPollsAsync());

        await minter.Get<KeyBook>().ChangeAsync(minter.Workshop, async keys => (await keys.StateAsync()).Paused = true);
        time.Passed += TimeSpan.FromSeconds(1);
        Assert.Equal(readOnce, await TwoPollsAsync());

        // Another window of the same browser takes the change first.
        using var window = visitor.CopyFor(visitor.Url);
        await minter
            .Get<KeyBook>()
            .ChangeAsync(minter.Workshop, async keys => (await keys.StateAsync()).Paused = false);
        time.Passed += TimeSpan.FromSeconds(1);
        await window.PollAsync(Live);
        Assert.Equal(readOnce, await TwoPollsAsync());
    }

    [Fact]
    public async Task A_reading_is_shared_by_those_who_ask_for_the_same_until_it_is_old()
    {
        var time = new StandingStopwatch();
        var count = 0;
        var readings = new RecentReadings<string, int>(TimeSpan.FromSeconds(1), _ => Task.FromResult(++count), time);

        int[] first = [await readings.ReadAsync("a"), await readings.ReadAsync("b"), await readings.ReadAsync("a")];
        time.Passed = TimeSpan.FromSeconds(2);

        Assert.Equal([1, 2, 1], first);
        Assert.Equal(3, await readings.ReadAsync("a"));
    }

    [Fact]
    public async Task A_flood_of_polls_goes_after_a_page_that_is_opened_and_past_its_limit_gets_429()
    {
        using var pages = new GivingWay(new StandingStopwatch());
        var mayEnd = new TaskCompletionSource();
        var started = 0;
        var startedBeforeThePage = 0;
        DefaultHttpContext Poll() => new() { Request = { Path = Live } };
        async Task PollAsync(HttpContext http)
        {
            Interlocked.Increment(ref started);
            await mayEnd.Task;
        }

        var polls = Enumerable.Range(0, 6000).Select(_ => Poll()).ToList();
        var serving = polls.ConvertAll(poll => pages.ServeAsync(poll, PollAsync));
        var atOnce = started;
        var opened = pages.ServeAsync(new DefaultHttpContext(), _ =>
        {
            startedBeforeThePage = started;
            return Task.CompletedTask;
        });
        mayEnd.SetResult();
        await Task.WhenAll(serving.Append(opened));

        Assert.Equal(Math.Max(1, Environment.ProcessorCount / 2), atOnce);
        Assert.Equal(1000 - atOnce, polls.Count(poll => poll.Response.StatusCode == 429));
        Assert.InRange(startedBeforeThePage, atOnce, (5000 * (atOnce - 1)) + 1);
    }

    [Theory]
    [InlineData("GET", "/w/lab", true)]
    [InlineData("GET", "/admin/w/lab", true)]
    [InlineData("GET", "/readyz", false)]
    [InlineData("GET", "/v1/models", false)]
    [InlineData("POST", "/w/lab", false)]
    public void Pages_give_way_and_what_clients_and_probes_need_does_not(string method, string path, bool givesWay) =>
        Assert.Equal(
            givesWay,
            GivingWay.AppliesTo(new DefaultHttpContext { Request = { Method = method, Path = path } })
        );

    /// <summary>Its timers never fire.</summary>
    private sealed class StandingStopwatch : TimeProvider
    {
        public TimeSpan Passed { get; set; }

        public override long GetTimestamp() => (long)(Passed.TotalSeconds * TimestampFrequency);

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
            base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }
}
