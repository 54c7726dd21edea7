using Minter.Ledger.Keys;
using Minter.Ledger.Minting;
using Minter.Ledger.Money;
using Minter.Tests.Api.Minting.Fakes;

namespace Minter.Tests.Api.Minting;

public sealed class CapTests
{
    private const string OverCap = "workshop_budget_exhausted";

    [Theory, OnBothStores]
    public async Task The_limits_at_the_provider_never_add_up_to_more_than_the_cap(Store store)
    {
        await using var rig = await MintRig.StartAsync("openrouter", store, workshop =>
            workshop with
            {
                CapNanos = TestWorkshop.Usd(21),
            }
        );
        await using var second = store == Store.Shared ? await rig.Minter.StartSecondNodeAsync() : null;
        var tries = await Task.WhenAll(
            Enumerable.Range(0, 30).Select(turn => (turn % 2 == 0 ? rig.Minter : second ?? rig.Minter).TryCreateAsync())
        );
        var made = tries.Where(reply => reply.Status == 201).ToList();
        Assert.Equal((10, 20, 10), (made.Count, tries.Count(reply => reply.Code == OverCap), rig.Fake.Keys.Count));

        var topUps = await Task.WhenAll(made.Select(key => rig.Minter.TryPatchAsync(key, "\"limit_usd\":2.5")));
        Assert.Equal(
            (2, 8, 21m),
            (
                topUps.Count(reply => reply.Status == 200),
                topUps.Count(reply => reply.Code == OverCap),
                rig.Fake.Keys.Sum(key => key.Limit)
            )
        );

        // A lowered limit may have been spent already. A revoked key gives back what it had not spent.
        var key = made.First(key => rig.Fake.Of(key).Limit == 2);
        await rig.Minter.PatchAsync(key, "\"limit_usd\":0");
        (await rig.Minter.TryCreateAsync("\"limit_usd\":0.01")).Expect(409, OverCap);
        rig.Fake.Of(key).Used = 0.75m;
        await rig.Minter.RevokeAsync(key);
        (await rig.Minter.TryCreateAsync("\"limit_usd\":1.26")).Expect(409, OverCap);
        await rig.Minter.CreateAsync("\"limit_usd\":1.25");
    }

    [Fact]
    public async Task Each_refill_before_a_keys_expiry_counts()
    {
        await using var rig = await MintRig.StartAsync("ionet", workshop: workshop =>
            workshop with
            {
                CapNanos = TestWorkshop.Usd(12),
            }
        );
        var made = await rig.Minter.CreateAsync("\"reset\":\"8h\"");
        Assert.Equal(4, await HandedOutAsync());

        // io.net has no lifetime limit, so a key that lives into May gets its budget twice.
        await rig.Minter.CreateAsync("\"expires_at\":\"2027-05-01T00:00:01Z\"");
        Assert.Equal(8, await HandedOutAsync());
        await rig.Minter.PatchAsync(made, "\"expires_at\":\"2027-04-15T08:00:00Z\"");
        Assert.Equal(10, await HandedOutAsync());
        (await rig.Minter.TryPatchAsync(made, "\"limit_usd\":3")).Expect(409, OverCap);
        (await rig.Minter.TryPatchAsync(made, "\"expires_at\":\"2027-04-15T16:00:01Z\"")).Expect(409, OverCap);

        await rig.Minter.RevokeAsync(made);
        Assert.Equal(6, await HandedOutAsync());
        rig.Minter.Workshop = rig.Minter.Workshop with { EndsAt = null };
        Assert.Contains(
            "never expires",
            (await rig.Minter.TryCreateAsync()).Expect(409, OverCap).Complaint,
            StringComparison.Ordinal
        );

        async Task<decimal> HandedOutAsync() => (decimal)(await rig.OverviewAsync())["handed_out_usd"]!;
    }

    [Fact]
    public async Task A_cap_that_resets_forgets_only_keys_that_ended_before_its_period()
    {
        await using var rig = await MintRig.StartAsync("imagerouter", workshop: workshop =>
            workshop with
            {
                EndsAt = null,
                CapNanos = TestWorkshop.Usd(4),
                CapReset = ResetPeriod.Monthly,
            }
        );
        await rig.Minter.CreateAsync("\"expires_at\":\"2027-04-20T00:00:00Z\"");
        await rig.Minter.CreateAsync();
        rig.Minter.Clock.Set(Labs.At("2027-04-30T00:00:00Z"));
        (await rig.Minter.TryCreateAsync()).Expect(409, OverCap);

        rig.Minter.Clock.Set(Labs.At("2027-05-01T00:00:00Z"));
        await rig.Minter.CreateAsync();
        (await rig.Minter.TryCreateAsync()).Expect(409, OverCap);
    }

    [Fact]
    public async Task Venice_is_not_asked_for_more_than_500_keys()
    {
        await using var rig = await MintRig.StartAsync("venice", workshop: workshop =>
            workshop with
            {
                CapNanos = TestWorkshop.Usd(2000),
            }
        );
        await rig
            .Minter.Get<KeyBook>()
            .ChangeAsync(rig.Minter.Workshop, async keys =>
            {
                for (var seat = 0; seat < 500; seat++)
                {
                    await keys.TryIssueAsync("seat");
                }

                await keys.ReserveAsync(rig.Minter.Workshop);
                return true;
            });
        (await rig.Minter.TryCreateAsync()).Expect(409, "workshop_full");
    }

    [Fact]
    public void Exposure_equals_a_count_of_the_periods_one_by_one()
    {
        var random = new Random(6);
        for (var round = 0; round < 2000; round++)
        {
            var (reset, capReset, from) = (
                (ResetPeriod)random.Next(1, 5),
                (ResetPeriod)random.Next(1, 5),
                TestClock.DefaultStart.AddHours(random.Next(24 * 800))
            );
            var until = from.AddHours(random.Next(1, 24 * 100));
            Assert.Equal(7 * Count(reset, from, until), Exposure.Of(7, reset, from, until, capReset));
            Assert.True(
                Count(reset, capReset.Start(from), capReset.Next(from)!.Value)
                    <= Exposure.Of(1, reset, from, null, capReset)
            );
        }

        Assert.True(
            Exposure.Of(
                Nanos.Max,
                ResetPeriod.EightHours,
                TestClock.DefaultStart,
                DateTimeOffset.MaxValue,
                ResetPeriod.Never
            ) > Nanos.Max
        );

        static long Count(ResetPeriod reset, DateTimeOffset from, DateTimeOffset until) =>
            from < until ? 1 + Count(reset, reset.Next(from)!.Value, until) : 0;
    }
}
