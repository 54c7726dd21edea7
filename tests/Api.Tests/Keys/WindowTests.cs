using static Minter.Tests.Api.ApiCalls;

namespace Minter.Tests.Api.Keys;

public sealed class WindowTests
{
    /// <summary>Covers the hold of one call, and after its charge not that of another.</summary>
    private const string OneCall = "\"limit_usd\":0.0016";

    private static readonly (string Reset, string Boundary, string Next)[] Boundaries =
    [
        ("8h", "2027-04-14T16:00:00Z", "2027-04-15T00:00:00Z"),
        ("daily", "2027-04-16T00:00:00Z", "2027-04-17T00:00:00Z"),
        ("weekly", "2027-04-19T00:00:00Z", "2027-04-26T00:00:00Z"),
        ("monthly", "2027-05-01T00:00:00Z", "2027-06-01T00:00:00Z"),
        ("monthly", "2028-03-01T00:00:00Z", "2028-04-01T00:00:00Z"),
    ];

    [Theory, OnBothStores]
    public async Task A_budget_refills_on_its_boundary_and_not_a_moment_before(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var lifetime = await minter.CreateAsync(OneCall);
        await minter.SpendAsync(lifetime.Secret);
        foreach (var (reset, boundary, next) in Boundaries)
        {
            minter.Clock.Set(Labs.At(boundary).AddHours(-5));
            var key = await minter.CreateAsync($"{OneCall},\"reset\":\"{reset}\"");
            await minter.SpendAsync(key.Secret);

            minter.Clock.Set(Labs.At(boundary).AddMilliseconds(-1));
            Assert.Contains(
                boundary,
                (await minter.ChatAsync(key.Secret)).Expect(402, "key_budget_exhausted").Complaint,
                StringComparison.Ordinal
            );
            await StandsAsync(minter, key, CallUsd, boundary);

            minter.Clock.Set(Labs.At(boundary));
            await StandsAsync(minter, key, 0, next);
            await minter.SpendAsync(key.Secret);
        }

        (await minter.ChatAsync(lifetime.Secret)).Expect(402, "key_budget_exhausted");
    }

    [Theory, OnBothStores]
    public async Task A_request_in_flight_over_a_boundary_counts_in_the_period_of_its_hold(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        foreach (var (reset, boundary, next) in Boundaries)
        {
            minter.Clock.Set(Labs.At(boundary).AddSeconds(-1));
            var key = await minter.CreateAsync($"{OneCall},\"reset\":\"{reset}\"");
            var finishAsync = await minter.StartSlowCallAsync(key.Secret);
            Assert.True((await minter.GetAsync(key.Path)).Usd("held_usd") > 0);

            minter.Clock.Advance(TimeSpan.FromSeconds(2));
            (await finishAsync()).Expect(200);
            await minter.SettledAsync();
            await StandsAsync(minter, key, 0, next);
            await minter.SpendAsync(key.Secret);

            var totals = (await minter.GetAsync("/v1/key/usage", key.Secret))["totals"]!;
            Assert.Equal(
                (CallUsd, 2 * CallUsd, reset == "8h" ? 2 : 1),
                (
                    (decimal)totals["current_period"]!["cost_usd"]!,
                    (decimal)totals["all_time"]!["cost_usd"]!,
                    (int)totals["today"]!["requests"]!
                )
            );
        }
    }

    [Theory, OnBothStores]
    public async Task Changing_the_period_starts_a_new_window_and_repeating_it_does_not(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var key = await minter.CreateAsync($"{OneCall},\"reset\":\"daily\"");
        await minter.SpendAsync(key.Secret);
        Assert.Equal(CallUsd, (await minter.PatchAsync(key, "\"reset\":\"daily\"")).Usd("spent_usd"));
        (await minter.ChatAsync(key.Secret)).Expect(402, "key_budget_exhausted");

        await minter.PatchAsync(key, "\"reset\":\"monthly\"");
        await StandsAsync(minter, key, 0, "2027-05-01T00:00:00Z");
        await minter.SpendAsync(key.Secret);
        await minter.RestartAsync();
        await StandsAsync(minter, key, CallUsd, "2027-05-01T00:00:00Z");
        Assert.Equal(2 * CallUsd, (await minter.GetAsync("/api/v1/workshops/lab")).Usd("spent_usd"));
    }

    private static async Task StandsAsync(TestMinter minter, Reply key, decimal spent, string resetsAt)
    {
        var read = await minter.GetAsync("/v1/key", key.Secret);
        Assert.Equal(
            (spent, 0m, Labs.At(resetsAt)),
            (read.Usd("spent_usd"), read.Usd("held_usd"), (DateTimeOffset)read["resets_at"]!)
        );
    }
}
