using Minter.Tests.Api.Minting.Fakes;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Api.Minting;

public sealed class GuardrailTests
{
    [Fact]
    public async Task The_guardrail_is_found_on_a_later_page_and_kept_in_step_with_the_file()
    {
        var others = Enumerable
            .Range(0, 130)
            .Select(place => new FakeGuardrail(
                Guid.NewGuid().ToString(),
                place == 120 ? "minter-lab" : $"other {place}"
            )
            {
                Models = ["old"],
            });
        await using var rig = await MintRig.StartAsync("openrouter", prepare: fake =>
            ((FakeOpenRouter)fake).Guardrails.AddRange(others)
        );
        var guardrails = ((FakeOpenRouter)rig.Fake).Guardrails;
        Assert.Equal(["m"], guardrails[120].Models!);
        var key = rig.Fake.Of(await rig.Minter.CreateAsync());
        Assert.Equal(
            (130, guardrails[120].Id, "m"),
            (guardrails.Count, key.GuardrailId, Assert.Single(guardrails[120].Models!))
        );
        Assert.Equal(
            [Call.Create, Call.Bind],
            rig.Fake.Calls.Select(seen => seen.Call).Where(call => call is Call.Create or Call.Bind)
        );

        rig.Minter.Workshop = Labs.WithTwoModels(rig.Minter.Workshop);
        await Eventually.TrueAsync(() => guardrails[120].Models is ["m", "n"]);

        guardrails.RemoveAt(120);
        await rig.UntilAsync(() => guardrails.Count == 130 && key.GuardrailId == guardrails[129].Id);
        Assert.Equal(["m", "n"], guardrails[129].Models!);
    }

    [Fact]
    public async Task While_no_guardrail_has_ever_existed_claims_wait_and_the_organizer_sees_the_providers_reason()
    {
        await using var rig = await MintRig.StartAsync("openrouter", prepare: fake =>
            ((FakeOpenRouter)fake).IsAdmin = false
        );
        var fake = (FakeOpenRouter)rig.Fake;
        using Visitor organizer = await rig.Minter.OrganizerAsync(),
            attendee = rig.Minter.Visit();
        var trouble = (await organizer.OpenAsync(Room.Dashboard)).Of("#mint-trouble");
        Assert.All(
            [
                "Claims wait",
                "Only organization admins may do this, and … is a member's",
                "only an admin's management key",
            ],
            phrase => Assert.Contains(phrase, trouble, StringComparison.Ordinal)
        );

        var waiting = await rig.Minter.ClaimAsync(attendee, "a@example.org");
        Assert.Contains("the organizer can see why", waiting.Of("#queue"), StringComparison.Ordinal);
        (await rig.Minter.TryCreateAsync()).Expect(502, "upstream_unavailable");
        Assert.Empty(fake.Keys);

        fake.IsAdmin = true;
        await rig.UntilAsync(() => fake.Keys is [{ GuardrailId: not null }]);

        // Once there has been one, a refusal keeps nobody waiting.
        fake.IsAdmin = false;
        rig.Minter.Workshop = Labs.WithTwoModels(rig.Minter.Workshop);
        Assert.Equal(fake.Guardrails[0].Id, fake.Of(await rig.Minter.CreateAsync()).GuardrailId);
    }

    [Theory]
    [InlineData(Fault.ServerError)]
    [InlineData(Fault.RateLimit)]
    public async Task A_key_that_cannot_be_bound_is_handed_out_flagged_and_bound_later_without_being_asked(Fault fault)
    {
        await using var rig = await MintRig.StartAsync("openrouter");
        rig.Fake.Fail(Call.Bind, fault, times: int.MaxValue);
        Reply[] made = [await rig.Minter.CreateAsync(), await rig.Minter.CreateAsync()];
        Assert.All(made, key =>
            Assert.Equal((true, null), ((bool)key["minting"]!["unbound"]!, rig.Fake.Of(key).GuardrailId))
        );
        Assert.Equal(2, (int)(await rig.OverviewAsync())["unbound"]!);

        rig.Fake.Heal();
        await rig.UntilAsync(async () =>
            await rig.OverviewAsync() is var now && (int)now["unbound"]! == 0 && now["problems"]!.AsArray().Count == 0
        );
        Assert.All(rig.Fake.Keys, key =>
            Assert.Equal(Assert.Single(((FakeOpenRouter)rig.Fake).Guardrails).Id, key.GuardrailId)
        );
    }

    [Fact]
    public async Task Usage_and_strays_are_found_behind_pages_of_other_keys_and_pausing_disables_every_key()
    {
        await using var rig = await MintRig.StartAsync("openrouter");
        var (made, off) = (await rig.Minter.CreateAsync(), await rig.Minter.CreateAsync("\"disabled\":true"));
        (rig.Fake.Of(made).Used, rig.Fake.Of(off).Used) = (1, 0.5m);
        rig.Fake.Fail(Call.Create, Fault.ServerErrorAfterEffect);
        rig.Fake.Before = call =>
            Task.FromResult(
                call == Call.List && rig.Fake.Keys.Count == 3
                    ? Enumerable.Range(0, 250).Select(place => rig.Fake.AddKey($"other {place}")).ToList()
                    : null
            );
        await rig.CollectAsync("a");
        Assert.True(rig.Fake.Keys[2].IsDeleted);

        (await rig.Minter.CallAsync("POST /api/v1/workshops/lab/pause")).Expect(200);
        await Eventually.TrueAsync(() => rig.Fake.Of(made).IsDisabled);
        Assert.Equal(1.5m, (await rig.SyncAsync()).Usd("spent_usd"));
        (await rig.Minter.CallAsync("POST /api/v1/workshops/lab/resume")).Expect(200);
        await Eventually.TrueAsync(async () => (int)(await rig.OverviewAsync())["unsent_changes"]! == 0);
        Assert.Equal((false, true), (rig.Fake.Of(made).IsDisabled, rig.Fake.Of(off).IsDisabled));

        rig.Fake.Of(made).IsDeleted = true;
        await rig.SyncAsync();
        Assert.True((bool)(await rig.MintingOfAsync(made))["missing"]!);
    }
}
