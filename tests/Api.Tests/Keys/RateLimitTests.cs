namespace Minter.Tests.Api.Keys;

public sealed class RateLimitTests
{
    [Theory, OnBothStores]
    public async Task Requests_a_minute_are_exact_under_concurrency_and_a_refusal_costs_nothing(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        minter.Clock.Advance(TimeSpan.FromSeconds(45));
        var key = await minter.CreateAsync("\"rate_limit\":{\"rpm\":5}");

        var calls = await Task.WhenAll(
            Enumerable.Range(0, 30).Select(turn => (turn % 2 == 0 ? minter : second ?? minter).ChatAsync(key.Secret))
        );
        Assert.Equal(
            ["0", "1", "2", "3", "4"],
            calls
                .Where(call => call.Status == 200)
                .Select(call => call.Message.Header("x-ratelimit-remaining-requests"))
                .Order()
        );
        Assert.All(calls.Where(call => call.Status != 200), call =>
            Assert.Equal("15 5 0 15s", Limited(call, "requests"))
        );
        Assert.Equal(5 * TestWorkshop.Usd(ApiCalls.CallUsd), (await minter.SettledAsync()).SpentNanos);

        minter.Clock.Advance(TimeSpan.FromSeconds(15));
        await minter.SpendAsync(key.Secret);
    }

    [Theory, OnBothStores]
    public async Task Requests_a_day_end_at_midnight_and_a_raise_applies_at_once(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = await minter.CreateAsync("\"rate_limit\":{\"rpd\":1}");
        await minter.SpendAsync(key.Secret);
        minter.Clock.Set(Labs.At("2027-04-14T23:00:00Z"));
        Assert.Equal("3600 1 0 3600s", Limited(await minter.ChatAsync(key.Secret), "requests"));

        await minter.PatchAsync(key, "\"rate_limit\":{\"rpd\":2}");
        await minter.SpendAsync(key.Secret);
        (await minter.ChatAsync(key.Secret)).Expect(429, "rate_limit_exceeded");
        minter.Clock.Set(Labs.At("2027-04-15T00:00:00Z"));
        await minter.SpendAsync(key.Secret);
    }

    [Theory, OnBothStores]
    public async Task Tokens_a_minute_count_what_was_really_used(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = await minter.CreateAsync("\"rate_limit\":{\"tpm\":60}");
        await minter.SpendAsync(key.Secret);
        await minter.SpendAsync(key.Secret);
        Assert.Equal("60 60 0 60s", Limited(await minter.ChatAsync(key.Secret), "tokens"));
        minter.Clock.Advance(TimeSpan.FromMinutes(1));
        await minter.SpendAsync(key.Secret);
    }

    [Theory, OnBothStores]
    public async Task Requests_at_once_are_limited_for_each_key_alone(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                RateLimit = new(Concurrent: 1),
            }
        );
        var (key, other) = (await minter.CreateAsync(), await minter.CreateAsync());
        var finishAsync = await minter.StartSlowCallAsync(key.Secret);
        Assert.Equal(
            "1",
            (await minter.ChatAsync(key.Secret)).Expect(429, "rate_limit_exceeded").Message.Header("Retry-After")
        );
        await minter.SpendAsync(other.Secret);

        (await finishAsync()).Expect(200);
        await minter.SettledAsync();
        await minter.SpendAsync(key.Secret);
    }

    [Theory, OnBothStores]
    public async Task A_holder_reads_its_limits_and_its_last_50_refusals_and_nobody_elses(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var (key, other) = (
            await minter.CreateAsync("\"limit_usd\":0,\"rate_limit\":{\"rpd\":9}"),
            await minter.CreateAsync()
        );
        List<Reply> refused = [];
        for (var turn = 0; turn < 55; turn++)
        {
            refused.Insert(0, await minter.ChatAsync(key.Secret, turn % 2 == 0 ? "m" : $"other-{turn}"));
        }

        var expected = refused
            .Take(50)
            .Select(call => (call.Message.Header("x-minter-request-id"), call.Code, (string?)call.Complaint));
        foreach (
            var list in new[]
            {
                await minter.GetAsync("/v1/key/refusals", key.Secret),
                await minter.GetAsync($"{key.Path}/refusals"),
            }
        )
        {
            Assert.Equal(
                expected,
                list.Data.Select(row => ((string?)row["id"], (string?)row["code"], (string?)row["message"]))
            );
        }

        Assert.Empty((await minter.GetAsync("/v1/key/refusals", other.Secret)).Data);
        Assert.Equal(
            """{"rpm":600,"tpm":null,"rpd":9,"concurrent":64}""",
            (await minter.GetAsync("/v1/key", key.Secret))["rate_limit"]!.ToJsonString()
        );
    }

    private static string Limited(Reply call, string unit) =>
        string.Join(
            ' ',
            new[]
            {
                "Retry-After",
                $"x-ratelimit-limit-{unit}",
                $"x-ratelimit-remaining-{unit}",
                $"x-ratelimit-reset-{unit}",
            }.Select(call.Expect(429, "rate_limit_exceeded").Message.Header)
        );
}
