using System.Net;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Reconciling;
using Minter.Ledger.Workshops;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

public sealed class SlipTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Top_up_all_shows_its_total_first_happens_once_and_can_be_undone(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        var keys = new[]
        {
            await minter.IssueKeyAsync(),
            await minter.IssueKeyAsync(key => key.SetLimit(Nanos.PerDollar)),
            await minter.IssueKeyAsync(),
        }.ToList();
        async Task<long?[]> LimitsAsync() =>
            await Task.WhenAll(keys.Select(async key => (await minter.ReadKeyAsync(key)).LimitNanos / Nanos.PerDollar));

        var preview = await organizer.PressAsync(Room.Controls, "Top up all", ("amount", "50"));
        Assert.Equal(("$150.00 for 3 keys, at $50.00 each", "$155.00"), (preview.Of("#total"), preview.Of("#after")));
        Assert.Contains("more than the cap", preview.Text);
        Assert.Equal([2, 1, 2], await LimitsAsync());

        await organizer.PressAsync(preview, "Yes, top up");
        var done = await organizer.PressAsync(preview, "Yes, top up");
        Assert.Equal([52, 51, 52], await LimitsAsync());

        keys.Add(await minter.IssueKeyAsync(key => key.TopUp(Nanos.PerDollar)));
        using var script = minter.Client(TestMinter.AdminKey);
        await script.PatchAsync($"/api/v1/keys/{keys[2].Key.Id}", Http.Json("""{"limit_usd":7}"""));
        await script.PatchAsync($"/api/v1/keys/{keys[0].Key.Id}", Http.Json("""{"group":"no limit crew"}"""));
        await script.PatchAsync($"/api/v1/keys/{keys[2].Key.Id}", Http.Json("""{"name":"Edited"}"""));
        Assert.Equal(
            "Took $50.00 back from each of 2 keys. What was spent of it stays spent. "
                + "Skipped, because the limit was set after the top-up: Edited.",
            (await organizer.PressAsync(done, "Undo")).Feedback
        );
        Assert.Contains("undone already", (await organizer.PressAsync(done, "Undo")).Feedback);
        Assert.Equal([2, 1, 7, 3], await LimitsAsync());
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task An_estimate_goes_back_to_its_key_once_and_for_one_period_and_stays_under_the_cap(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                BudgetReset = ResetPeriod.Daily,
            }
        );
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync();
        minter.Provider.Answer = call => call.JsonAsync("""{"choices":[{"message":{"content":"no usage"}}]}""");
        await minter.CallAsync(key.Secret);
        var (estimate, page) = (
            (await minter.SettledAsync()).SpentNanos,
            await organizer.OpenAsync($"{Room.Dashboard}/keys/{key.Key.Id}")
        );

        Assert.Equal("", (await organizer.PressAsync(page, "Give back")).Of("#estimates"));
        await organizer.PressAsync(page, "Give back");

        Assert.Equal(
            (TestWorkshop.Usd(2), estimate),
            ((await minter.ReadKeyAsync(key)).RemainingNanos, (await minter.SettledAsync()).SpentNanos)
        );
        Assert.NotEqual(0, estimate);
        Assert.Empty(Assert.Single(await Reconciliation.RunAsync(minter.Storage.Options)).Differences);
        minter.Clock.Advance(TimeSpan.FromDays(1));
        await Eventually.TrueAsync(async () => (await minter.ReadKeyAsync(key)).LimitNanos == TestWorkshop.Usd(2));
    }

    [Fact]
    public async Task Two_organizers_who_each_saw_the_total_top_up_all_once()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor first = await minter.OrganizerAsync(),
            second = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync();
        var ofFirst = await first.PressAsync(Room.Controls, "Top up all", ("amount", "1"));
        var ofSecond = await second.PressAsync(Room.Controls, "Top up all", ("amount", "1"));

        Assert.Equal("Added $1.00 each to 1 key.", (await first.PressAsync(ofFirst, "Yes, top up")).Feedback);
        Assert.Contains("Someone has topped up", (await second.PressAsync(ofSecond, "Yes, top up")).Feedback);

        Assert.Equal(TestWorkshop.Usd(3), (await minter.ReadKeyAsync(key)).LimitNanos);
        Assert.Contains(
            "This comes on top",
            (await second.PressAsync(Room.Controls, "Top up all", ("amount", "1"))).Text
        );
    }

    [Theory]
    [InlineData(Store.Embedded, true)]
    [InlineData(Store.Shared, false)]
    public async Task An_estimate_goes_back_to_the_group_too_which_goes_on_following_the_file(
        Store store,
        bool hasLimit
    )
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                BudgetReset = ResetPeriod.Daily,
                GroupBudgetNanos = TestWorkshop.Usd(5),
                BudgetNanos = hasLimit ? TestWorkshop.Usd(2) : null,
            }
        );
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync(row => row.Name = "Ann");
        var page = $"{Room.Dashboard}/keys/{key.Key.Id}";
        await organizer.PressAsync(page, "Save", ("group", "Red"));
        minter.Provider.Answer = call => call.JsonAsync("""{"choices":[{"message":{"content":"no usage"}}]}""");
        await minter.CallAsync(key.Secret);
        async Task<long?> LeftAsync() => (await minter.ReadKeyAsync(key)).Group!.RemainingNanos;
        var charged = await LeftAsync();

        var given = await organizer.PressAsync(page, "Give back");
        Assert.EndsWith(hasLimit ? "back to Ann and the group Red." : "back to the group Red.", given.Feedback);
        Assert.Equal(TestWorkshop.Usd(5), await LeftAsync());
        await organizer.PressAsync(given, "Undo");
        Assert.Equal(charged, await LeftAsync());
        await organizer.PressAsync(page, "Give back");

        minter.Workshop = minter.Workshop with { GroupBudgetNanos = TestWorkshop.Usd(8) };
        await minter.Get<FileHistory>().RecordAsync(minter.Workshop, [], isFromStart: false);
        Assert.Equal(TestWorkshop.Usd(8), await LeftAsync());
        minter.Clock.Advance(TimeSpan.FromDays(1));
        await Eventually.TrueAsync(async () => await LeftAsync() == TestWorkshop.Usd(8));
        Assert.Null(Assert.Single(await minter.RowsAsync<GroupRow>()).LimitNanos);
    }

    [Fact]
    public async Task An_email_is_corrected_by_its_holder_or_the_organizer_within_the_rules_of_a_claim()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                MaxKeys = 2,
                AllowedEmailDomains = ["example.org"],
            }
        );
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var page = await minter.ClaimAsync(holder, "tpyo@example.org");
        await minter.ClaimAsync("taken@example.org");

        foreach (var (email, status) in new[] { ("Taken+1@example.org", 409), ("a@example.com", 403), ("typo", 400) })
        {
            Assert.Equal(
                (HttpStatusCode)status,
                (await holder.PressAsync(page, "Correct it", ("email", email))).Status
            );
        }

        Assert.Equal(page.Key, (await holder.PressAsync(page, "Correct it", ("email", "typo@example.org"))).Key);
        var corrected = await organizer.PressAsync(
            await minter.PageOfAsync("typo@example.org"),
            "Correct it",
            ("email", "right@example.org")
        );

        Assert.Equal(("right", 2), (corrected.Of("h1"), await minter.KeyCountAsync()));
        Assert.Contains("Claimed as right@example.org", (await holder.OpenAsync(Room.KeyPage)).Text);
        Assert.DoesNotContain("@example.org", (await organizer.OpenAsync("/admin/audit")).Text);
    }
}
