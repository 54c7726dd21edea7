using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Minting;
using Minter.Ledger.Money;
using Minter.Ledger.Sql;
using Minter.Tests.Api.Minting.Fakes;

namespace Minter.Tests.Api.Minting;

public sealed class ProviderTests
{
    [Theory]
    [InlineData("openrouter", null, "weekly")]
    [InlineData("venice", "LIFETIME", "MONTH")]
    [InlineData("ionet", "monthly", "weekly")]
    [InlineData("imagerouter", null, "week")]
    public async Task A_key_is_made_at_the_provider_with_its_limit_period_and_expiry_and_no_personal_data(
        string provider,
        string? lifetime,
        string weekly
    )
    {
        await using var rig = await MintRig.StartAsync(provider, workshop: workshop =>
            workshop with
            {
                KeyLabelPrefix = $"🦆{new string('x', 98)}",
            }
        );
        var made = await rig.Minter.CreateAsync(name: "Ada Lovelace");
        var key = Assert.Single(rig.Fake.Keys);
        Assert.Equal(
            (key.Secret, rig.Fake.BaseUrl, key.Id),
            (made.Secret, (string?)made["minting"]!["base_url"], (string?)made["minting"]!["provider_key_id"])
        );
        Assert.Equal(
            (2m, lifetime, MintRig.End, provider == "venice" ? 0 : null),
            (key.Limit, key.Period, key.ExpiresAt, key.DiemLimit)
        );
        Assert.Equal(provider == "ionet" ? ["m"] : null, key.Models);
        Assert.EndsWith(key.Secret[^4..], (string?)made["display"], StringComparison.Ordinal);
        Assert.DoesNotContain("Ada", string.Concat(rig.Fake.Calls.Select(call => call.Body)), StringComparison.Ordinal);

        // ImageRouter's is kept, encrypted, because usage is read with it.
        var kept = await rig
            .Minter.Get<Database>()
            .ReadAsync(db => db.Set<MintedKey>().Select(minted => minted.SealedSecret).SingleAsync());
        Assert.Equal(provider == "imagerouter", kept is not null);
        Assert.DoesNotContain(
            key.Secret,
            $"{kept}{(await rig.Minter.GetAsync(made.Path)).Json}",
            StringComparison.Ordinal
        );

        rig.Minter.Workshop = rig.Minter.Workshop with
        {
            EndsAt = null,
            BudgetReset = ResetPeriod.Weekly,
            CapReset = ResetPeriod.Monthly,
        };
        var standing = rig.Fake.Of(await rig.Minter.CreateAsync());
        Assert.Equal((weekly, null), (standing.Period, standing.ExpiresAt));
        Assert.NotEqual(key.Label, standing.Label);
    }

    [Theory]
    [MemberData(nameof(MintCalls.Providers), MemberType = typeof(MintCalls))]
    public async Task Usage_is_copied_on_demand_on_a_schedule_and_before_keys_expire(string provider)
    {
        await using var rig = await MintRig.StartAsync(provider);
        var (made, idle) = (await rig.Minter.CreateAsync(), await rig.Minter.CreateAsync());
        var key = rig.Fake.Of(made);
        rig.Fake.AddKey("the organizer's own").Used = 70;

        key.Used = 0.25m;
        var workshop = await rig.SyncAsync();
        Assert.Equal(
            (0.25m, TestClock.DefaultStart),
            (workshop.Usd("spent_usd"), (DateTimeOffset)workshop["minting"]!["synced_at"]!)
        );
        Assert.Equal(1.75m, (await rig.Minter.GetAsync(made.Path)).Usd("remaining_usd"));
        Assert.False((bool)(await rig.MintingOfAsync(idle))["missing"]!);

        await SpendsAsync(0.5m, TestClock.DefaultStart.AddMinutes(5));
        await SpendsAsync(1m, MintRig.End.AddMinutes(-1));
        await SpendsAsync(1.2345m, MintRig.End.AddSeconds(-30));

        // By now Venice and io.net list it no more, and the last figure stays.
        rig.Minter.Clock.Set(MintRig.End.AddHours(1));
        await rig.Minter.CallAsync("POST /api/v1/workshops/lab/sync");
        Assert.Equal(1.2345m, (await rig.Minter.GetAsync("/api/v1/workshops/lab")).Usd("spent_usd"));
        (await rig.Minter.CallAsync("GET /api/v1/usage")).Expect(400, "not_supported");

        async Task SpendsAsync(decimal used, DateTimeOffset then)
        {
            key.Used = used;
            rig.Minter.Clock.Set(then);
            await Eventually.TrueAsync(async () => (await rig.Minter.GetAsync(made.Path)).Usd("spent_usd") == used);
        }
    }

    [Theory]
    [MemberData(nameof(MintCalls.Providers), MemberType = typeof(MintCalls))]
    public async Task A_key_that_refills_shows_its_period_and_the_workshop_its_total(string provider)
    {
        await using var rig = await MintRig.StartAsync(provider, workshop: workshop =>
            workshop with
            {
                EndsAt = MintRig.End.AddDays(2),
                BudgetReset = ResetPeriod.Daily,
            }
        );
        var made = await rig.Minter.CreateAsync();
        var key = rig.Fake.Of(made);
        key.Used = 1.5m;
        await rig.SyncAsync();

        rig.Minter.Clock.Advance(TimeSpan.FromDays(1));
        (key.UsedEarlier, key.Used) = (1.5m, 0.25m);
        Assert.Equal(
            (1.75m, 0.25m),
            ((await rig.SyncAsync()).Usd("spent_usd"), (await rig.Minter.GetAsync(made.Path)).Usd("spent_usd"))
        );
    }

    [Theory]
    [InlineData("openrouter", 0.5)]
    [InlineData("venice", 5)] // Its usage leaves out earned credits.
    [InlineData("ionet", 5)]
    public async Task A_top_up_and_a_revocation_reach_the_provider_before_the_answer(
        string provider,
        decimal stillCounted
    )
    {
        await using var rig = await MintRig.StartAsync(provider);
        var made = await rig.Minter.CreateAsync();
        var key = rig.Fake.Of(made);
        await rig.Minter.PatchAsync(made, "\"name\":\"renamed\"");
        Assert.Equal(0, rig.Fake.Count(Call.Update));

        await rig.Minter.PatchAsync(made, "\"limit_usd\":5");
        Assert.Equal((5m, MintRig.End, provider == "venice" ? 0 : null), (key.Limit, key.ExpiresAt, key.DiemLimit));

        key.Used = 0.5m;
        var revoked = await rig.Minter.RevokeAsync(made);
        Assert.Equal(
            (true, "removed", 0.5m),
            (key.IsDeleted, (string?)revoked["minting"]!["state"], revoked.Usd("spent_usd"))
        );
        Assert.Equal(stillCounted, (decimal)(await rig.OverviewAsync())["handed_out_usd"]!);
    }

    [Theory]
    [InlineData("openrouter", "limit_usd disabled")]
    [InlineData("venice", "limit_usd expires_at")]
    [InlineData("ionet", "limit_usd expires_at allowed_models reset")]
    [InlineData("imagerouter", "")]
    public async Task What_a_provider_cannot_do_is_refused_by_name(string provider, string changeable)
    {
        await using var rig = await MintRig.StartAsync(provider, workshop: Labs.WithTwoModels);
        var made = await rig.Minter.CreateAsync();
        var key = rig.Fake.Of(made);
        (string Field, string Value, Func<bool> Holds)[] changes =
        [
            ("limit_usd", "3", () => key.Limit == 3),
            ("disabled", "true", () => key.IsDisabled),
            ("expires_at", "\"2027-04-15T00:00:00Z\"", () => key.ExpiresAt == Labs.At("2027-04-15T00:00:00Z")),
            ("allowed_models", "[\"n\"]", () => key.Models is ["n"]),
            ("reset", "\"daily\"", () => key.Period is "daily" or "day" or "EPOCH"),
            ("rate_limit", "{\"rpm\":1}", () => false),
        ];
        foreach (var (field, value, holds) in changes)
        {
            var reply = await rig.Minter.TryPatchAsync(made, $"\"{field}\":{value}");
            _ = changeable.Split(' ').Contains(field) ? reply.Expect(200) : reply.Expect(400, "not_supported", field);
            Assert.Equal(reply.Status == 200, holds());
        }

        (await rig.Minter.TryCreateAsync("\"limit_usd\":null")).Expect(400, "not_supported", "limit_usd");
        (await rig.Minter.TryCreateAsync($"\"key_prefix\":\"{(provider == "ionet" ? "iota" : "ab")}\"")).Expect(
            400,
            "not_supported",
            "key_prefix"
        );
        (await rig.Minter.TryCreateAsync($"\"reset\":\"{(provider == "ionet" ? "never" : "8h")}\"")).Expect(
            400,
            "not_supported",
            "reset"
        );
        (await rig.Minter.CallAsync($"POST {made.Path}/rotate")).Expect(400, "not_supported");
        Assert.Equal(
            provider == "imagerouter" ? "not_supported" : null,
            (await rig.Minter.CallAsync($"DELETE {made.Path}")).Code
        );
        Assert.Single(rig.Fake.Keys);
    }

    [Fact]
    public async Task An_io_net_key_follows_the_files_models_and_is_never_sent_an_empty_list()
    {
        await using var rig = await MintRig.StartAsync("ionet", workshop: Labs.WithTwoModels);
        var (all, onlyN) = (
            rig.Fake.Of(await rig.Minter.CreateAsync()),
            rig.Fake.Of(await rig.Minter.CreateAsync("\"allowed_models\":[\"n\"]"))
        );
        Assert.Equal(["m", "n"], all.Models!);

        rig.Minter.Workshop = rig.Minter.Workshop with { Models = [TestWorkshop.M] };
        await Eventually.TrueAsync(() => all.Models is ["m"] && onlyN is { Models: ["n"], Limit: 0 });
    }

    [Theory]
    [InlineData("openrouter", "wrong-key", "refuses the key in OPENROUTER_MANAGEMENT_KEY")]
    [InlineData("venice", "", "VENICE_MANAGEMENT_KEY is not set")]
    [InlineData("ionet", "two words", "IONET_MANAGEMENT_KEY holds a space")]
    public async Task A_bad_management_key_is_named_and_never_quoted(string provider, string key, string reason)
    {
        await using var rig = await MintRig.StartAsync(provider, managementKey: key);
        var refused = (await rig.Minter.TryCreateAsync()).Expect(502, "upstream_unavailable");
        Assert.Contains(reason, refused.Complaint, StringComparison.Ordinal);
        Assert.DoesNotContain("wrong-key", refused.Complaint + rig.Minter.Log, StringComparison.Ordinal);
        Assert.Equal(
            (0m, 0),
            (
                (decimal)(await rig.OverviewAsync())["handed_out_usd"]!,
                (await rig.Minter.GetAsync("/api/v1/keys")).Data.Count
            )
        );
    }
}
