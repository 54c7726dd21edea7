using System.Globalization;
using System.Net;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Faults;

public sealed class RedisFaultTests
{
    [Theory]
    [InlineData("STOP")]
    [InlineData("KILL")]
    public async Task While_Redis_is_away_nothing_is_forwarded_and_settlements_wait_for_it(string signal)
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: setup => setup with { Redis = redis.Url });
        await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
        var streams = await scene.OpenStreamsAsync(scene.First, 5);

        await redis.Server.SignalAsync(signal);
        await scene.ExpectOnEachNodeAsync(HttpStatusCode.ServiceUnavailable);
        Assert.Equal("ledger_unavailable", (string?)(await scene.CallAsync(scene.First).JsonAsync())["error"]!["code"]);
        await Eventually.TrueAsync(async () => !await scene.First.IsReadyAsync());
        await scene.FinishAsync(streams);

        await (signal == "STOP" ? redis.Server.SignalAsync("CONT") : redis.StartAgainAsync());
        await scene.ExpectBooksAsync();
        await Task.WhenAll(scene.First.ReadyAsync(), scene.Last.ReadyAsync());
        await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
    }

    [Fact]
    public async Task A_lost_reply_to_a_hold_costs_nothing_and_one_to_a_settlement_is_charged_once()
    {
        using var redis = await PrivateRedis.StartAsync();
        using var proxy = new LossyProxy(redis.Port);
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: setup =>
            setup with
            {
                Redis = $"127.0.0.1:{proxy.Port}",
            }
        );
        await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);

        proxy.LoseReplyTo("\0chat\0");
        await scene.ExpectAsync(scene.First, HttpStatusCode.ServiceUnavailable);
        await scene.ExpectBooksAsync();

        await scene.First.ReadyAsync();
        scene.Provider.Answer = call =>
        {
            proxy.LoseReplyTo($"{call.Headers["X-Client-Request-Id"]}\r\n$80\r\n");
            return call.CompleteChatAsync();
        };
        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        await scene.First.ReadyAsync();
        await scene.ExpectBooksAsync();
        Assert.Equal(2, proxy.LostReplies);
    }

    [Theory]
    [InlineData("emptied")]
    [InlineData("restarted empty")]
    [InlineData("restarted from an old snapshot")]
    [InlineData("without its scripts")]
    public async Task A_Redis_that_has_lost_state_never_gives_a_fresh_budget(string loss)
    {
        using var redis = await PrivateRedis.StartAsync("--appendonly", "no");
        await using var scene = await Scene.StartAsync(Store.Shared, budget: 0.2m, setup =>
            setup with
            {
                Redis = redis.Url,
            }
        );
        await (loss.Contains("snapshot", StringComparison.Ordinal) ? redis.CommandAsync("save") : Task.CompletedTask);
        var streams = await scene.OpenStreamsAsync(scene.First, 3);
        for (var round = 0; round < 5; round++)
        {
            await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
        }

        await (
            loss switch
            {
                "emptied" => redis.CommandAsync("flushall"),
                "without its scripts" => redis.CommandAsync("script", "flush"),
                _ => redis.StartAgainAsync(),
            }
        );

        // The running streams hold $0.06 of the $0.10 that is left, so there is room for three calls.
        await Eventually.TrueAsync(async () => (await scene.CallAsync(scene.Last)).IsSuccessStatusCode);
        using var holder = scene.Last.Client(scene.Key);
        var key = await holder.GetAsync("/v1/key").JsonAsync();
        Assert.Equal(11 * Scene.CallNanos, Usd((decimal)key["spent_usd"]!));
        Assert.InRange((decimal)key["held_usd"]!, 0.06m, 0.07m);

        await scene.FinishAsync(streams);
        await scene.SpendTheRestAsync();
        Assert.InRange(scene.Provider.BillNanos, Usd(0.19m), Usd(0.2m));
        await scene.ExpectBooksAsync();
        Assert.Contains(
            "appendonly yes",
            scene.First.Program.Error + scene.First.Program.Out,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Redis_memory_does_not_grow_with_finished_requests()
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var scene = await Scene.StartAsync(Store.Shared, budget: 100, setup =>
            setup with
            {
                Redis = redis.Url,
            }
        );
        async Task<long> BytesAfterAsync(int calls)
        {
            await Parallel.ForAsync(0, calls, async (index, _) =>
                (await scene.CallAsync(scene.Deployment.Nodes[index % 2])).EnsureSuccessStatusCode()
            );
            await scene.Deployment.SettledRowsAsync();
            var stream = (await redis.CommandAsync("keys", "*:usage")).Trim();
            await Eventually.TrueAsync(async () => (await redis.CommandAsync("xlen", stream)).Trim() == "0");
            const string Sum =
                "local bytes = 0 for _, key in ipairs(redis.call('keys', "
                + "'*')) do bytes = bytes + #redis.call('dump', key) end return bytes";
            return long.Parse(await redis.CommandAsync("eval", Sum, "0"), CultureInfo.InvariantCulture);
        }

        var (few, many) = (await BytesAfterAsync(10), await BytesAfterAsync(2000));

        Assert.InRange(many, 1, few + 100);
    }
}
