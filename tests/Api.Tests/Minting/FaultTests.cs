using Minter.Tests.Api.Minting.Fakes;

namespace Minter.Tests.Api.Minting;

public sealed class FaultTests
{
    private static readonly Fault[] Answered =
    [
        Fault.RateLimit,
        Fault.ServerError,
        Fault.ServerErrorAfterEffect,
        Fault.GarbageAfterEffect,
    ];

    [Theory]
    [MemberData(nameof(MintCalls.Providers), MemberType = typeof(MintCalls))]
    public async Task After_a_429_a_500_or_a_garbled_answer_the_creation_ends_with_one_key(string provider)
    {
        await using var rig = await MintRig.StartAsync(provider);
        List<Reply> made = [];
        foreach (var fault in Answered)
        {
            rig.Fake.Fail(Call.Create, fault);
            var queued = (await rig.Minter.TryCreateAsync(idempotencyKey: $"{fault}")).Expect(202);
            var wait =
                fault != Fault.RateLimit ? "2"
                : provider == "openrouter" ? "90"
                : provider == "venice" ? "45"
                : "60";
            Assert.Equal(
                (1, null, wait),
                ((int)queued["minting"]!["queue_position"]!, queued["key"], queued.Message.Header("Retry-After"))
            );
            Assert.DoesNotContain(
                FakeMintProvider.ManagementKey,
                (await rig.OverviewAsync()).ToJsonString(),
                StringComparison.Ordinal
            );
            made.Add(await rig.CollectAsync($"{fault}"));
        }

        await rig.AssertNoKeyBesideAsync(made, strays: 2, doubts: 3);
    }

    [Theory]
    [MemberData(nameof(MintCalls.Providers), MemberType = typeof(MintCalls))]
    public async Task After_a_timeout_the_stray_key_is_removed_before_another_is_made_or_else_flagged(string provider)
    {
        await using var rig = await MintRig.StartAsync(provider, callTimeout: TimeSpan.FromSeconds(2));
        var liveAtCreation = 0;
        rig.Fake.Before = call => Task.FromResult(liveAtCreation += call == Call.Create ? rig.Fake.Live.Count : 0);
        rig.Fake.Fail(Call.Create, Fault.SilenceAfterEffect);

        var made = await rig.CollectAsync("a");
        var stray = rig.Fake.Keys[0];
        Assert.NotEqual(stray.Secret, made.Secret);
        if (provider == "imagerouter")
        {
            Assert.Contains(
                stray.Label,
                (await rig.OverviewAsync())["stray_labels"]!.AsArray().Select(label => (string?)label)
            );
        }
        else
        {
            Assert.Equal((true, 0), (stray.IsDeleted, liveAtCreation));
        }
    }

    [Theory]
    [InlineData("openrouter")]
    [InlineData("venice")]
    [InlineData("ionet")]
    public async Task A_top_up_a_revocation_and_a_sync_are_repeated_until_the_provider_has_them(string provider)
    {
        await using var rig = await MintRig.StartAsync(provider);
        foreach (var fault in Answered[..3])
        {
            var made = await rig.Minter.CreateAsync();
            var key = rig.Fake.Of(made);
            rig.Fake.Fail(Call.Update, fault);
            Assert.True(
                (bool)
                    (await rig.Minter.TryPatchAsync(made, "\"limit_usd\":9")).Expect(202)["minting"]!["unsent_change"]!
            );

            // Undoing a change that may have arrived must be sent too.
            (await rig.Minter.TryPatchAsync(made, "\"limit_usd\":2")).Expect(202);
            await rig.UntilAsync(async () => !(bool)(await rig.MintingOfAsync(made))["unsent_change"]!);
            Assert.Equal(2, key.Limit);

            key.Used = 1;
            rig.Fake.Fail(Call.List, fault, times: int.MaxValue);
            (await rig.Minter.CallAsync("POST /api/v1/workshops/lab/sync")).Expect(502, "upstream_unavailable");
            rig.Fake.Heal();
            await rig.UntilAsync(async () => (await rig.Minter.GetAsync(made.Path)).Usd("spent_usd") == 1);

            rig.Fake.Fail(Call.Delete, fault);
            (await rig.Minter.CallAsync($"DELETE {made.Path}")).Expect(202);
            await rig.UntilAsync(async () => (string?)(await rig.MintingOfAsync(made))["state"] == "removed");
            Assert.True(key.IsDeleted);
        }
    }

    [Fact]
    public async Task ImageRouters_usage_is_read_after_a_failure_and_with_another_key_when_one_is_gone()
    {
        await using var rig = await MintRig.StartAsync("imagerouter");
        var (made, newest) = (await rig.Minter.CreateAsync(), await rig.Minter.CreateAsync());
        rig.Fake.Of(newest).IsDeleted = true;
        foreach (var fault in new[] { Fault.RateLimit, Fault.ServerError })
        {
            var used = ++rig.Fake.Of(made).Used;
            rig.Fake.Fail(Call.List, fault, times: int.MaxValue);
            (await rig.Minter.CallAsync("POST /api/v1/workshops/lab/sync")).Expect(502, "upstream_unavailable");
            rig.Fake.Heal();
            await rig.UntilAsync(async () => (await rig.Minter.GetAsync(made.Path)).Usd("spent_usd") == used);
        }
    }

    [Fact]
    public async Task A_caller_who_cannot_come_back_is_refused_and_leaves_nothing_behind()
    {
        await using var rig = await MintRig.StartAsync("openrouter");
        rig.Fake.Fail(Call.Create, Fault.RateLimit);
        Assert.Equal(
            "90",
            (await rig.Minter.TryCreateAsync()).Expect(429, "rate_limit_exceeded").Message.Header("Retry-After")
        );

        rig.Minter.Clock.Advance(TimeSpan.FromSeconds(90));
        rig.Fake.Fail(Call.Create, Fault.ServerErrorAfterEffect);
        (await rig.Minter.TryCreateAsync()).Expect(502, "upstream_unavailable");
        await rig.UntilAsync(() => rig.Fake.Keys is [{ IsDeleted: true }]);
        Assert.Equal(
            (0m, 0),
            (
                (decimal)(await rig.OverviewAsync())["handed_out_usd"]!,
                (await rig.Minter.GetAsync("/api/v1/keys")).Data.Count
            )
        );
    }

    [Fact]
    public async Task A_key_that_the_provider_makes_only_after_it_was_looked_for_is_still_removed()
    {
        await using var rig = await MintRig.StartAsync("venice");
        rig.Fake.Fail(Call.Create, Fault.ServerError);
        var made = await rig.CollectAsync("a");
        var late = rig.Fake.AddKey(
            (string)
                System.Text.Json.Nodes.JsonNode.Parse(rig.Fake.Calls.First(seen => seen.Call == Call.Create).Body)![
                    "description"
                ]!
        );
        var unrelated = rig.Fake.AddKey("spring-lab-0000000000000000");

        await rig.UntilAsync(() => late.IsDeleted);
        Assert.Equal([rig.Fake.Of(made), unrelated], rig.Fake.Live);
    }
}
