using Minter.Ledger.AdminKeys;
using Minter.Ledger.Keys;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

public sealed class MoneyFormTests
{
    private const string Roster = $"{Room.Dashboard}/roster";
    private const string SaveGroups = "Save the budgets";

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Two_organizers_who_add_a_dollar_together_add_one_and_it_can_be_undone(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using Visitor first = await minter.OrganizerAsync(),
            second = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync(row => row.Name = "Ann");
        var ofFirst = await first.OpenAsync(PageOf(key));
        var ofSecond = await second.OpenAsync(PageOf(key));

        var answers = await Task.WhenAll(
            first.PressAsync(ofFirst, "Top up", ("amount", "1")),
            second.PressAsync(ofSecond, "Top up", ("amount", "1"))
        );

        Assert.Equal(TestWorkshop.Usd(3), (await minter.ReadKeyAsync(key)).LimitNanos);
        var paid = Assert.Single(answers, answer => answer.Feedback == "Added $1.00 for Ann.");
        var undone = await (paid == answers[0] ? first : second).PressAsync(paid, "Undo");
        Assert.Equal(
            (PageOf(key), "Took $1.00 back from Ann. What was spent of it stays spent."),
            (undone.Path, undone.Feedback)
        );
        Assert.Equal(TestWorkshop.Usd(2), (await minter.ReadKeyAsync(key)).LimitNanos);
    }

    [Fact]
    public async Task A_top_up_of_150_for_1_50_is_asked_about()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync(row => row.Name = "Ann");

        var asked = await organizer.PressAsync(PageOf(key), "Top up", ("amount", "150"));

        Assert.EndsWith("Ann would get $150.00. $150.00 is 150 times the usual top-up of $1.00.", asked.Feedback);
        Assert.Equal(
            ("150", TestWorkshop.Usd(2)),
            (asked.ValueOf("amount"), (await minter.ReadKeyAsync(key)).LimitNanos)
        );
        await organizer.PressAsync(asked, "Yes, add $150.00");
        await organizer.PressAsync(asked, "Yes, add $150.00");
        Assert.Equal(TestWorkshop.Usd(152), (await minter.ReadKeyAsync(key)).LimitNanos);
    }

    [Theory]
    [InlineData("0,50")]
    [InlineData(" $0.50 ")]
    [InlineData(".5 USD")]
    public async Task Every_form_reads_an_amount_alike(string typed)
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync(row => row.Name = "Ann");

        Seen[] answers =
        [
            await organizer.PressAsync(PageOf(key), "Top up", ("amount", typed)),
            await organizer.PressAsync(PageOf(key), "Save", ("limit_usd", typed), ("group", "Red")),
            await organizer.PressAsync(Roster, SaveGroups, ("limit_usd", typed)),
            await organizer.PressAsync(Room.Controls, "Save", ("budget_usd", typed)),
            await organizer.PressAsync(
                await organizer.PressAsync(Room.Controls, "Top up all", ("amount", typed)),
                "Yes, top up"
            ),
        ];

        Assert.All(answers, answer => Assert.Contains("$0.50", answer.Of("#feedback.success")));
    }

    [Fact]
    public async Task A_limit_that_is_typed_beside_the_tick_for_none_is_applied_or_refused()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync(row => row.SetLimit(null));
        async Task<long?> LimitAsync() => (await minter.ReadKeyAsync(key)).LimitNanos;

        var applied = await organizer.PressAsync(PageOf(key), "Save", ("limit_usd", "5"));
        Assert.Equal(TestWorkshop.Usd(5), await LimitAsync());
        Assert.Contains(
            "untick",
            (await organizer.PressAsync(applied, "Save", ("limit_usd", "6"), ("unlimited", "yes"))).Feedback
        );
        Assert.Equal(TestWorkshop.Usd(5), await LimitAsync());
        var asked = await organizer.PressAsync(applied, "Save", ("unlimited", "yes"), ("rate_limit.rpm", "7"));
        Assert.Contains("could spend all that is left", asked.Feedback);
        var lifted = await organizer.PressAsync(asked, "Yes, save");
        Assert.Null(await LimitAsync());
        await organizer.PressAsync(lifted, "Undo the limit");
        Assert.Equal((TestWorkshop.Usd(5), 7), (await LimitAsync(), (await minter.ReadKeyAsync(key)).RateLimit.Rpm));

        await organizer.PressAsync(
            $"{Room.Dashboard}/keys/new",
            "Create key",
            ("name", "CI"),
            ("limit_usd", "5"),
            ("unlimited", "yes")
        );
        Assert.Equal(1, await minter.KeyCountAsync());
    }

    [Theory]
    [InlineData("0.0001", "1 key would stop at once, for lack of money: Ann.")]
    [InlineData("200", "$200.00 is 100 times its limit of $2.00.")]
    public async Task A_limit_that_stops_the_key_or_is_tenfold_is_asked_about(string typed, string effect)
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync(row => row.Name = "Ann");

        var asked = await organizer.PressAsync(PageOf(key), "Save", ("limit_usd", typed));

        Assert.EndsWith(effect, asked.Feedback);
        Assert.Equal(TestWorkshop.Usd(2), (await minter.ReadKeyAsync(key)).LimitNanos);
        Assert.Equal(typed, (await organizer.PressAsync(asked, "Yes, save")).ValueOf("limit_usd"));
    }

    [Fact]
    public async Task A_limit_is_not_saved_over_a_top_up_that_the_page_did_not_show()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync(row => row.Name = "Ann");
        var saved = await organizer.PressAsync(PageOf(key), "Save", ("limit_usd", "3"));
        await organizer.PressAsync(PageOf(key), "Top up", ("amount", "1"));

        Seen[] asked =
        [
            await organizer.PressAsync(saved, "Undo the limit"),
            await organizer.PressAsync(saved, "Save", ("limit_usd", "5")),
        ];

        Assert.All(asked, page =>
            Assert.Contains("has changed since your page showed it, and is now 4", page.Feedback)
        );
        Assert.Equal(TestWorkshop.Usd(4), (await minter.ReadKeyAsync(key)).LimitNanos);
        await organizer.PressAsync(asked[1], "Yes, save");
        Assert.Equal(TestWorkshop.Usd(5), (await minter.ReadKeyAsync(key)).LimitNanos);
    }

    [Fact]
    public async Task Tenfold_is_measured_from_the_present_limit_and_the_way_back_to_the_budget_is_free()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync(row => row.SetLimit(TestWorkshop.Usd(0.1m)));

        Assert.Contains(
            "150 times its limit",
            (await organizer.PressAsync(PageOf(key), "Save", ("limit_usd", "15"))).Feedback
        );
        Assert.StartsWith("Saved", (await organizer.PressAsync(PageOf(key), "Save", ("limit_usd", "2"))).Feedback);
    }

    [Fact]
    public async Task A_charge_is_not_said_to_be_undone_nor_given_back_twice_after_the_limit_was_set()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync(row => row.Name = "Ann");
        minter.Provider.Answer = call => call.JsonAsync("""{"choices":[{"message":{"content":"no usage"}}]}""");
        await minter.CallAsync(key.Secret);
        await minter.SettledAsync();
        var given = await organizer.PressAsync(PageOf(key), "Give back");
        minter.Clock.Advance(TimeSpan.FromSeconds(1));
        await organizer.PressAsync(PageOf(key), "Save", ("limit_usd", "3"));

        var undone = await organizer.PressAsync(given, "Undo");

        Assert.StartsWith("Nothing was changed.", undone.Feedback);
        Assert.Equal(("", TestWorkshop.Usd(3)), (undone.Of("#estimates"), (await minter.ReadKeyAsync(key)).LimitNanos));
    }

    [Theory]
    [InlineData(5)]
    [InlineData(500)]
    public async Task One_save_keeps_every_group_budget_or_none(int count)
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var numbers = Enumerable.Range(1, count).ToList();
        await minter.PutRosterAsync(
            "email,group\n" + string.Concat(numbers.Select(number => $"p{number}@example.org,Team {number:000}\n"))
        );
        (string, string)[] Typing(string last) =>
            [.. numbers.Select(number => ("limit_usd", number == count ? last : $"{number}"))];
        async Task<IEnumerable<long?>> LimitsAsync() =>
            (await minter.RowsAsync<GroupRow>())
                .OrderBy(group => group.Folded, StringComparer.Ordinal)
                .Select(group => group.LimitNanos);

        var refused = await organizer.PressAsync(Roster, SaveGroups, Typing("lots"));
        Assert.Contains($"“Team {count:000}”", refused.Feedback);
        Assert.Equal("1", refused.ValueOf("limit_usd"));
        Assert.All(await LimitsAsync(), Assert.Null);

        var saved = await organizer.PressAsync(refused, SaveGroups, Typing($"{count}"));
        Assert.StartsWith(
            $"Saved. {(count == 5 ? "" : "A change this large has no Undo. ")}Team 001: no limit → $1.00",
            saved.Feedback
        );
        Assert.Equal(numbers.Select(number => (long?)TestWorkshop.Usd(number)), await LimitsAsync());
    }

    [Fact]
    public async Task A_group_budget_that_stops_its_members_is_asked_about_and_can_be_undone()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        await minter.PutRosterAsync("email,group\nann@example.org,Red\n");
        var key = (await minter.ClaimAsync("ann@example.org")).Key;

        var asked = await organizer.PressAsync(Roster, SaveGroups, ("limit_usd", "0"));

        Assert.EndsWith("1 key would stop at once, with their group’s budget spent: ann.", asked.Feedback);
        var saved = await organizer.PressAsync(asked, "Yes, save");
        Assert.Equal("group_budget_exhausted", await minter.CallAsync(key));
        await organizer.PressAsync(saved, "Undo");
        Assert.Equal("ok", await minter.CallAsync(key));
    }

    [Fact]
    public async Task An_admin_key_form_names_what_a_scope_risks_and_makes_one_key_however_often_it_is_sent()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var form = await organizer.OpenAsync("/admin/admin-keys");
        async Task<string?> SendAsync(Seen page) =>
            (await organizer.PressAsync(page, "Create admin key", ("name", "CI"), ("scope", "read"))).Of("#admin-key");

        var secret = await SendAsync(form);

        Assert.Equal(secret, await SendAsync(form));
        Assert.Equal(KeySecret.Hash(secret), Assert.Single(await minter.RowsAsync<AdminKeyRow>()).SecretHash);
        Assert.NotEqual(secret, await SendAsync(await organizer.OpenAsync("/admin/admin-keys")));
        Assert.Contains("email addresses", form.All("label.check")[0]);
        Assert.Contains("raise the cap", form.All("label.check")[2]);
    }

    private static string PageOf(IssuedKey key) => $"{Room.Dashboard}/keys/{key.Key.Id}";
}
