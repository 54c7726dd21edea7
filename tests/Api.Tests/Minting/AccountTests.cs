using Minter.Ledger.Money;
using Minter.Tests.Api.Minting.Fakes;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Api.Minting;

/// <summary>What belongs to the provider's whole account: its balance, its currencies and its limits.</summary>
public sealed class AccountTests
{
    [Theory]
    [InlineData("openrouter", "$96.50", "m $3.50")]
    [InlineData("venice", "$96.50", "m $3.50")]
    [InlineData("ionet", null, "m $1.50")]
    [InlineData("imagerouter", "$96.50", null)]
    public async Task The_dashboard_has_the_balance_and_spend_by_model_where_the_provider_tells(
        string provider,
        string? balance,
        string? byModel
    )
    {
        await using var rig = await MintRig.StartAsync(provider, prepare: fake => fake.Credits = 100);
        using var organizer = await rig.Minter.OrganizerAsync();
        rig.Fake.Of(await rig.Minter.CreateAsync()).Used = 1.5m;
        await rig.SyncAsync();
        Assert.DoesNotContain(
            "every key stops",
            (await organizer.OpenAsync(Room.Dashboard)).Text,
            StringComparison.Ordinal
        );

        rig.Fake.AddKey("the organizer's own").Used = 2;
        var minting = (await rig.SyncAsync())["minting"]!;
        Assert.Equal(
            (balance is null ? null : 96.5m, byModel is null ? 0 : 1),
            ((decimal?)minting["account_balance_usd"], minting["usage_by_model"]!.AsArray().Count)
        );

        var page = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal((balance, byModel), (page.Of("#account-balance"), page.Of("#by-model .share")));
        Assert.Equal(
            balance is not null,
            page.Text.Contains("has $96.50, and the cap allows $98.50 more", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("openrouter")]
    [InlineData("venice")]
    [InlineData("ionet")]
    public async Task A_wrong_management_key_is_named_at_the_start(string provider)
    {
        await using var rig = await MintRig.StartAsync(provider, managementKey: "wrong-key");

        Assert.Contains(
            "refuses the key in",
            (string?)Assert.Single((await rig.OverviewAsync())["problems"]!.AsArray()),
            StringComparison.Ordinal
        );
        Assert.Contains("refuses the key in", $"{rig.Minter.Log}", StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_staked_venice_account_is_told_of_diem_and_a_key_keeps_the_currency_it_was_made_in()
    {
        await using var rig = await MintRig.StartAsync("venice", prepare: fake =>
            (fake.Credits, ((FakeVenice)fake).Diem) = (0, 200)
        );
        Assert.Contains("cannot spend its $200.00 in DIEM", $"{rig.Minter.Log}", StringComparison.Ordinal);
        var inDollars = await rig.Minter.CreateAsync();

        rig.Minter.Workshop = rig.Minter.Workshop with { PaysInDiem = true };
        var inDiem = await rig.Minter.CreateAsync();
        await rig.Minter.PatchAsync(inDollars, "\"limit_usd\":3");
        await rig.Minter.PatchAsync(inDiem, "\"limit_usd\":4");
        rig.Fake.Of(inDiem).Used = 1;

        Assert.Equal([(3m, 0m), (0m, 4m)], rig.Fake.Keys.Select(key => (key.Limit!.Value, key.DiemLimit!.Value)));
        Assert.Equal(1, (await rig.SyncAsync()).Usd("spent_usd"));
        using var organizer = await rig.Minter.OrganizerAsync();
        Assert.DoesNotContain(
            "every key stops",
            (await organizer.OpenAsync(Room.Dashboard)).Text,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Venices_pace_and_its_500_keys_are_the_accounts()
    {
        await using var rig = await MintRig.StartAsync("venice", prepare: fake =>
            Enumerable.Range(0, 480).ToList().ForEach(place => fake.AddKey($"other {place}"))
        );
        using var visitor = rig.Minter.Visit();
        Assert.Contains("20 of 20 keys left", (await visitor.OpenAsync(Room.ClaimPage)).Text, StringComparison.Ordinal);
        await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => rig.Minter.CreateAsync()));
        (await rig.Minter.TryCreateAsync()).Expect(409, "workshop_full");
        Assert.Contains(
            "Every key has been claimed",
            (await visitor.OpenAsync(Room.ClaimPage)).Text,
            StringComparison.Ordinal
        );

        rig.Fake.Keys[0].IsDeleted = true;
        rig.Minter.Catalog.Replace([.. rig.Minter.Catalog.All, rig.Minter.Workshop with { Slug = "next" }], []);
        (await rig.Minter.TryCreateAsync("\"workshop\":\"next\"")).Expect(429, "rate_limit_exceeded");
        Assert.Equal(0, ((FakeVenice)rig.Fake).TooFast);
    }

    [Fact]
    public async Task Keys_left_counts_the_cap_and_snippets_carry_an_output_limit_and_a_bearer_token()
    {
        await using var rig = await MintRig.StartAsync("openrouter", workshop: workshop =>
            workshop with
            {
                MaxKeys = 1000,
            }
        );
        using Visitor attendee = rig.Minter.Visit(),
            organizer = await rig.Minter.OrganizerAsync();
        Assert.Contains(
            "50 of 50 keys left",
            (await attendee.OpenAsync(Room.ClaimPage)).Text,
            StringComparison.Ordinal
        );
        await rig.Minter.CreateAsync("\"limit_usd\":11");
        Assert.Contains(
            "44 of 45 keys left",
            (await attendee.OpenAsync(Room.ClaimPage)).Text,
            StringComparison.Ordinal
        );
        Assert.Equal("1 of 45 keys claimed", (await organizer.OpenAsync($"{Room.Dashboard}/projector")).Of("#claimed"));

        var page = await rig.Minter.ClaimAsync(attendee, "a@example.org");
        await Eventually.TrueAsync(async () => (page = await attendee.OpenAsync(Room.KeyPage)).Key is not null);
        Assert.All(["Python", "TypeScript", "C#", "curl", "PowerShell"], language =>
            Assert.Matches(
                "(max_tokens|MaxOutputTokenCount)\\W+1024",
                page.Of($"#in-code .snippet[data-language='{language}'] code")
            )
        );
        Assert.All(["Python", "TypeScript", "C#"], language =>
            Assert.Matches(
                "(?i)auth_?token.{0,40}OPENAI_API_KEY",
                page.Of($".snippet[data-language='Anthropic {language}'] code")
            )
        );
    }

    [Fact]
    public async Task An_io_net_key_takes_a_prefix_and_another_cycle_which_counts_on_top_of_the_first()
    {
        await using var rig = await MintRig.StartAsync("ionet", workshop: workshop =>
            workshop with
            {
                CapNanos = TestWorkshop.Usd(9),
            }
        );
        var made = await rig.Minter.CreateAsync("\"key_prefix\":\"acme\"");
        Assert.StartsWith("acme-v2-", made.Secret, StringComparison.Ordinal);
        (await rig.Minter.TryCreateAsync("\"key_prefix\":\"a-v2\"")).Expect(400, "not_supported", "key_prefix");

        // $2 for the month, and then two periods of 8 hours.
        await rig.Minter.PatchAsync(made, "\"reset\":\"8h\"");
        Assert.Equal(("8h", 6m), (rig.Fake.Of(made).Period, (decimal)(await rig.OverviewAsync())["handed_out_usd"]!));
        await rig.Minter.PatchAsync(made, "\"limit_usd\":3");
        Assert.Equal(8m, (decimal)(await rig.OverviewAsync())["handed_out_usd"]!);
        Assert.DoesNotContain(
            "cycle",
            rig.Fake.Calls.Last(seen => seen.Call == Call.Update).Body,
            StringComparison.Ordinal
        );
        (await rig.Minter.TryPatchAsync(made, "\"reset\":\"daily\"")).Expect(409, "workshop_budget_exhausted");
    }

    [Fact]
    public async Task ImageRouters_figure_for_a_period_that_is_over_is_not_shown_as_todays()
    {
        await using var rig = await MintRig.StartAsync("imagerouter", workshop: workshop =>
            workshop with
            {
                EndsAt = MintRig.End.AddDays(2),
                BudgetReset = ResetPeriod.Daily,
            }
        );
        var made = await rig.Minter.CreateAsync();
        (rig.Fake.Of(made).Used, rig.Fake.Of(made).PeriodStart) = (1.5m, Labs.At("2027-04-14T00:00:00Z"));
        await rig.SyncAsync();
        Assert.Equal(1.5m, (await rig.Minter.GetAsync(made.Path)).Usd("spent_usd"));

        rig.Minter.Clock.Advance(TimeSpan.FromDays(1));

        Assert.Equal(
            (1.5m, 0m),
            ((await rig.SyncAsync()).Usd("spent_usd"), (await rig.Minter.GetAsync(made.Path)).Usd("spent_usd"))
        );
    }
}
