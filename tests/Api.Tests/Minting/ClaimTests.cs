using Minter.Ledger.Minting;
using Minter.Tests.Api.Minting.Fakes;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Api.Minting;

public sealed class ClaimTests
{
    [Fact]
    public async Task A_claim_by_json_gives_the_providers_key_within_a_cap_that_is_adjusted()
    {
        await using var rig = await MintRig.StartAsync("openrouter");
        var code = await rig.Minter.RoomCodeAsync();
        Task<Reply> ClaimAsync() =>
            rig.Minter.CallAsync(
                "POST /api/v1/workshops/lab/claims",
                $$"""{"email":"a@example.org","code":"{{code}}"}""",
                key: null
            );

        (await rig.Minter.CallAsync("PATCH /api/v1/workshops/lab", """{"cap_usd":1}""")).Expect(200);
        (await ClaimAsync()).Expect(409, "workshop_budget_exhausted");
        (await rig.Minter.CallAsync("PATCH /api/v1/workshops/lab", """{"budget_usd":0.5}""")).Expect(200);
        var claimed = (await ClaimAsync()).Expect(201);

        var minted = Assert.Single(rig.Fake.Keys);
        Assert.Equal(
            (minted.Secret, rig.Fake.BaseUrl, 0.5m),
            (claimed.Secret, (string?)claimed["base_url"], minted.Limit)
        );
    }

    [Theory]
    [InlineData("openrouter", "Top up, Disable, Revoke")]
    [InlineData("venice", "Top up, Revoke")]
    [InlineData("ionet", "Top up, Revoke")]
    [InlineData("imagerouter", "")]
    public async Task A_claim_gives_the_providers_key_on_every_visit_and_only_buttons_that_work(
        string provider,
        string buttons
    )
    {
        await using var rig = await MintRig.StartAsync(provider);
        var minter = rig.Minter;
        using var ada = minter.Visit();
        var form = await ada.OpenAsync(Room.ClaimPage);
        var code = await minter.RoomCodeAsync();
        await Task.WhenAll(
            Enumerable
                .Range(0, 4)
                .Select(_ =>
                    ada.PressAsync(form, "Get my key", ("email", "ada@example.org"), ("name", "Ada"), ("code", code))
                )
        );
        var page = await KeyPageAsync(rig, ada);

        var key = Assert.Single(rig.Fake.Keys);
        Assert.Equal((key.Secret, rig.Fake.BaseUrl), (page.Key, page.Of("#base-url")));
        Assert.Matches("^spring-lab-[0-9a-f]{16}$", key.Label);
        Assert.All(page.All(".snippet code"), snippet =>
            Assert.Contains(new Uri(rig.Fake.BaseUrl).Authority, snippet, StringComparison.Ordinal)
        );
        Assert.DoesNotContain(page.All("button"), button => button is "Replace my key" or "Send");
        Assert.DoesNotContain(
            key.Secret,
            Assert.Single(await minter.RowsAsync<MintedKey>()).SealedSecret,
            StringComparison.Ordinal
        );

        key.Used = 0.5m;
        await minter.RestartAsync();
        minter.Clock.Advance(TimeSpan.FromMinutes(6));
        await rig.SyncAsync();
        ada.Url = minter.Url;
        page = await ada.OpenAsync(Room.KeyPage);
        Assert.Equal((key.Secret, "$0.50"), (page.Key, page.Of("#key-spent")));
        Assert.Contains("10:06", page.Of("#balance"), StringComparison.Ordinal);

        using var organizer = await minter.OrganizerAsync();
        var dashboard = await organizer.OpenAsync($"{Room.Dashboard}?sort=-spent");
        Assert.Equal(
            ["$0.50", "$0.50", "$1.50"],
            [dashboard.Of("#spent")!, .. dashboard.All("#attendee-rows td.number")[..2]]
        );
        Assert.Contains("10:06", dashboard.Of("#synced"), StringComparison.Ordinal);
        Assert.Contains(
            ",0.5,2,",
            (await organizer.OpenAsync($"{Room.Dashboard}/attendees.csv")).Html,
            StringComparison.Ordinal
        );
        Assert.Equal(
            MintCapabilities.Of(minter.Workshop)!.Caveats(minter.Workshop),
            (await organizer.OpenAsync($"{Room.Dashboard}/minting")).All("#caveats li")
        );
        var detail = await organizer.OpenAsync(await minter.PageOfAsync("ada@example.org"));
        Assert.Equal(buttons, string.Join(", ", detail.All("button").Intersect(["Top up", "Disable", "Revoke"])));
        Assert.Equal(buttons != "", (await organizer.OpenAsync(Room.Controls)).All("button").Contains("Top up all"));
        if (buttons != "")
        {
            await organizer.PressAsync(detail, "Top up", ("amount", "1"));
            Assert.Equal(3, key.Limit);
            Assert.Equal(409, (int)(await organizer.PressAsync(detail, "Top up", ("amount", "98"))).Status);
            await organizer.PressAsync(
                await organizer.PressAsync(Room.Controls, "Top up all", ("amount", "0.5")),
                "Yes, top up"
            );
            await Eventually.TrueAsync(() => key.Limit == 3.5m);
            await organizer.PressAsync(detail, "Revoke");
            Assert.True(key.IsDeleted);
            Assert.Equal(410, (int)(await ada.OpenAsync(Room.KeyPage)).Status);
        }
    }

    [Theory, OnBothStores]
    public async Task At_venices_pace_claims_queue_in_order_and_each_attendee_sees_their_place(Store store)
    {
        await using var rig = await MintRig.StartAsync("venice", store);
        await using var second = store == Store.Shared ? await rig.Minter.StartSecondNodeAsync() : null;
        await Task.WhenAll(Enumerable.Range(0, 20).Select(_ => rig.Minter.CreateAsync()));
        using Visitor first = rig.Minter.Visit(),
            next = (second ?? rig.Minter).Visit();
        Assert.Equal("1", (await rig.Minter.ClaimAsync(first, "a@example.org")).Of("#place"));
        var waiting = await rig.Minter.ClaimAsync(next, "b@example.org");
        Assert.Equal(("2", null), (waiting.Of("#place"), waiting.Key));
        Assert.Contains("about 1 minute", waiting.Text, StringComparison.Ordinal);

        var keys = new[] { (await KeyPageAsync(rig, first)).Key, (await KeyPageAsync(rig, next)).Key };
        Assert.Equal(keys, rig.Fake.Keys.Skip(20).Select(key => key.Secret));
        Assert.Equal(0, ((FakeVenice)rig.Fake).TooFast);
    }

    [Theory]
    [MemberData(nameof(MintCalls.Providers), MemberType = typeof(MintCalls))]
    public async Task A_claim_waits_out_a_429_and_a_500_and_says_which(string provider)
    {
        await using var rig = await MintRig.StartAsync(provider);
        foreach (
            var (fault, told) in new[]
            {
                (Fault.RateLimit, "Expect to wait"),
                (Fault.ServerError, "Minter keeps trying"),
            }
        )
        {
            using var attendee = rig.Minter.Visit();
            rig.Fake.Fail(Call.Create, fault);
            await rig.Minter.ClaimAsync(attendee, $"{fault}@example.org");
            await Eventually.TrueAsync(async () =>
                (await attendee.OpenAsync($"{Room.KeyPage}/live")).Text.Contains(told, StringComparison.Ordinal)
            );
            Assert.Equal((await KeyPageAsync(rig, attendee)).Key, rig.Fake.Keys[^1].Secret);
        }

        Assert.Equal(2, rig.Fake.Keys.Count);
    }

    [Theory, OnBothStores]
    public async Task Claims_stop_where_the_budgets_would_pass_the_cap(Store store)
    {
        await using var rig = await MintRig.StartAsync("ionet", store, workshop =>
            workshop with
            {
                CapNanos = TestWorkshop.Usd(7),
            }
        );
        var visitors = Enumerable.Range(0, 12).Select(_ => rig.Minter.Visit()).ToList();
        var (forms, code) = (
            await Task.WhenAll(visitors.Select(visitor => visitor.OpenAsync(Room.ClaimPage))),
            await rig.Minter.RoomCodeAsync()
        );
        var pages = await Task.WhenAll(
            visitors.Select(
                (visitor, seat) =>
                    visitor.PressAsync(forms[seat], "Get my key", ("email", $"p{seat}@example.org"), ("code", code))
            )
        );
        visitors.ForEach(visitor => visitor.Dispose());

        Assert.Equal(3, pages.Count(page => page.Path == Room.KeyPage));
        Assert.All(pages.Where(page => page.Path != Room.KeyPage), page =>
            Assert.Contains("has all been handed out", page.Text, StringComparison.Ordinal)
        );
        await Eventually.TrueAsync(() => rig.Fake.Keys.Count == 3);
        Assert.Equal(3, await rig.Minter.KeyCountAsync());
    }

    private static async Task<Seen> KeyPageAsync(MintRig rig, Visitor attendee)
    {
        await rig.UntilAsync(async () => (await attendee.OpenAsync($"{Room.KeyPage}/live")).Of("#queue") is null);
        return await attendee.OpenAsync(Room.KeyPage);
    }
}
