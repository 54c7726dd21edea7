using Minter.Tests.Api.Minting.Fakes;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Api.Minting;

public sealed class RevocationTests
{
    [Theory]
    [InlineData("openrouter")]
    [InlineData("venice")]
    [InlineData("ionet")]
    public async Task A_key_that_the_provider_does_not_know_is_not_called_revoked_and_frees_nothing(string provider)
    {
        await using var rig = await MintRig.StartAsync(provider);
        var (lost, found) = (await rig.Minter.CreateAsync(), await rig.Minter.CreateAsync());
        rig.Fake.Keys.ForEach(key => (key.IsOfAnotherAccount, key.Used) = (true, 2));
        foreach (var key in new[] { lost, found })
        {
            (await rig.Minter.CallAsync($"DELETE {key.Path}")).Expect(202);
            await rig.UntilAsync(async () => (await rig.MintingOfAsync(key))["problem"] is not null);
            Assert.Contains(
                "is not confirmed",
                (string?)(await rig.MintingOfAsync(key))["problem"],
                StringComparison.Ordinal
            );
        }

        // The right management key is back for one of them, and the organizer sees to the other.
        rig.Fake.Of(found).IsOfAnotherAccount = false;
        await rig.UntilAsync(async () => (string?)(await rig.MintingOfAsync(found))["state"] == "removed");
        Assert.Equal([rig.Fake.Of(lost)], rig.Fake.Live);
        using var organizer = await rig.Minter.OrganizerAsync();
        var page = await organizer.OpenAsync($"{Room.Dashboard}/minting");
        Assert.Equal(["Revocation not confirmed"], page.All("#attention .badge"));
        page = await organizer.PressAsync(page, "I have dealt with these");
        Assert.Equal((null, "$4.00"), (page.Of("#attention .badge"), page.Of("#handed-out")));
    }

    [Theory]
    [InlineData("openrouter", Call.Update)]
    [InlineData("venice", Call.Read)]
    public async Task The_last_usage_outlives_a_failed_reading_and_a_deletion_whose_answer_is_lost(
        string provider,
        Call reading
    )
    {
        await using var rig = await MintRig.StartAsync(provider);
        var made = await rig.Minter.CreateAsync();
        rig.Fake.Of(made).Used = 0.75m;
        rig.Fake.Fail(reading, Fault.ServerError);
        rig.Fake.Fail(Call.Delete, Fault.ServerErrorAfterEffect);

        (await rig.Minter.CallAsync($"DELETE {made.Path}")).Expect(202);

        await rig.UntilAsync(async () => (string?)(await rig.MintingOfAsync(made))["state"] == "removed");
        Assert.Equal(0.75m, (await rig.Minter.GetAsync(made.Path)).Usd("spent_usd"));
    }

    [Fact]
    public async Task What_io_net_counts_after_a_key_has_ended_is_recorded_even_if_its_report_is_away_at_first()
    {
        await using var rig = await MintRig.StartAsync("ionet");
        var (revoked, expired) = (await rig.Minter.CreateAsync(), await rig.Minter.CreateAsync());
        await rig.Minter.RevokeAsync(revoked);
        (rig.Fake.Of(revoked).Used, rig.Fake.Of(expired).Used) = (0.25m, 1.5m);
        rig.Fake.Fail(Call.Read, Fault.ServerError);
        rig.Minter.Clock.Set(MintRig.End.AddMinutes(1));
        await Eventually.TrueAsync(async () => (DateTimeOffset)(await rig.OverviewAsync())["synced_at"]! > MintRig.End);

        rig.Minter.Clock.Advance(TimeSpan.FromMinutes(5));

        await Eventually.TrueAsync(async () =>
            (await rig.Minter.GetAsync("/api/v1/workshops/lab")).Usd("spent_usd") == 1.75m
        );
        Assert.Equal(1.5m, (await rig.Minter.GetAsync(expired.Path)).Usd("spent_usd"));
    }
}
