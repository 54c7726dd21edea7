using System.Net;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

public sealed class EventFormTests
{
    [Fact]
    public async Task One_save_keeps_all_that_was_typed_says_so_once_and_can_be_undone()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();

        var saved = await organizer.PressAsync(
            Room.Controls,
            "Save",
            ("cap_usd", "$150"),
            ("budget_usd", "0,50"),
            ("max_keys", "80"),
            ("notice", "<b>Use m</b>")
        );

        Assert.Equal(
            "Saved. Cap: $100.00 → $150.00 Budget for each key: $2.00 → $0.50 Places: none → 80 Notice: “<b>Use m</b>”",
            saved.Feedback
        );
        Assert.Equal(
            (TestWorkshop.Usd(150), TestWorkshop.Usd(0.5m), 80),
            (minter.Workshop.CapNanos, minter.Workshop.BudgetNanos, minter.Workshop.MaxKeys)
        );
        Assert.Equal("", (await organizer.OpenAsync(saved.Response.RequestMessage!.RequestUri!.PathAndQuery)).Feedback);
        await organizer.PressAsync(saved, "Undo");
        Assert.Same(minter.Workshop.AsFiled(), minter.Workshop);
        Assert.StartsWith("Nothing was changed", (await organizer.PressAsync(saved, "Undo")).Feedback);
    }

    [Theory]
    [InlineData("cap_usd", "1,500", "“Cap”: \"1,500\" is ambiguous")]
    [InlineData("budget_usd", "2 €", "another currency")]
    [InlineData("ends_at", "tomorrow", "“End” must be a date")]
    public async Task A_bad_value_is_named_and_all_that_was_typed_stays(string field, string typed, string complaint)
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();

        var refused = await organizer.PressAsync(Room.Controls, "Save", ("max_keys", "80"), (field, typed));

        Assert.Equal(HttpStatusCode.BadRequest, refused.Status);
        Assert.Contains(complaint, refused.Feedback);
        Assert.Equal((typed, "80"), (refused.ValueOf(field), refused.ValueOf("max_keys")));
        Assert.Equal(field, refused.Document.QuerySelector("[aria-invalid]")!.GetAttribute("name"));
        Assert.Null(minter.Workshop.MaxKeys);
    }

    [Theory]
    [InlineData("ends_at", "2027-04-14T09:00", "1 key would stop at once, having expired: ann.")]
    [InlineData("cap_usd", "0.0001", "every call and claim is refused")]
    [InlineData("cap_usd", "15000", "$15,000.00 is 150 times the cap of $100.00.")]
    [InlineData("budget_usd", "0.0002", "1 key would stop at once, for lack of money: ann.")]
    [InlineData("budget_usd", "20", "$20.00 is 10 times the budget of $2.00.")]
    [InlineData("max_keys", "1", "nobody else could claim")]
    [InlineData("claims_close_at", "2027-04-14T09:00", "Claims would close at once.")]
    public async Task What_would_stop_people_or_is_tenfold_is_asked_first(string field, string typed, string effect)
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        await minter.CallAsync((await minter.ClaimAsync("ann@example.org")).Key);

        var asked = await organizer.PressAsync(Room.Controls, "Save", (field, typed));

        Assert.Contains(effect, asked.Feedback);
        Assert.Same(minter.Workshop.AsFiled(), minter.Workshop);
        var saved = await organizer.PressAsync(asked, "Yes, save");
        Assert.StartsWith("Saved.", saved.Feedback);
        Assert.Equal(typed, saved.ValueOf(field));
    }

    [Fact]
    public async Task A_page_that_is_out_of_date_changes_only_what_was_typed_and_asks_before_it_overwrites()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor first = await minter.OrganizerAsync(),
            second = await minter.OrganizerAsync();
        var stale = await second.OpenAsync(Room.Controls);
        await first.PressAsync(Room.Controls, "Save", ("cap_usd", "500"));

        await second.PressAsync(stale, "Save", ("max_keys", "80"));
        var asked = await second.PressAsync(stale, "Save", ("cap_usd", "125"));

        Assert.Contains("It is now $500.00, and would become $125.00.", asked.Feedback);
        Assert.Equal((TestWorkshop.Usd(500), 80), (minter.Workshop.CapNanos, minter.Workshop.MaxKeys));
    }

    [Theory]
    [InlineData("Use that", "Yes, save", 100)]
    [InlineData("Use that", "Save", 100)]
    [InlineData("Save", "Yes, save", 60)]
    [InlineData("Save", "Save", 60)]
    public async Task A_higher_cap_needs_a_fresh_sign_in_across_which_nothing_is_lost(
        string button,
        string then,
        int cap
    )
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        minter.Clock.Advance(TimeSpan.FromMinutes(11));
        var lowered = await organizer.PressAsync(Room.Controls, "Save", ("cap_usd", "40"));

        var signIn = await organizer.PressAsync(lowered, button, ("cap_usd", "60"), ("max_keys", "80"));
        Assert.Equal(("/admin/sign-in", TestWorkshop.Usd(40)), (signIn.Path, minter.Workshop.CapNanos));
        var asked = await organizer.PressAsync(signIn, "Sign in", ("key", TestMinter.AdminKey));
        Assert.Contains($"Cap: $40.00 → ${cap}.00", asked.Feedback);
        await organizer.PressAsync(asked, then);

        Assert.Equal((TestWorkshop.Usd(cap), 80), ((await minter.SettledAsync()).CapNanos, minter.Workshop.MaxKeys));
    }

    [Fact]
    public async Task More_time_says_when_claims_stay_closed()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                EndsAt = TestClock.DefaultStart.AddHours(1),
                ClaimsCloseAt = TestClock.DefaultStart,
            }
        );
        using var organizer = await minter.OrganizerAsync();

        var saved = await organizer.PressAsync(
            Room.Controls,
            "Save",
            ("ends_at", "2027-04-14T15:00"),
            ("ends_at.offset", "+02:00")
        );

        Assert.Contains("Claims stay closed", saved.Feedback);
        Assert.Equal(TestClock.DefaultStart.AddHours(3), minter.Workshop.EndsAt);
    }

    [Fact]
    public async Task A_random_room_code_that_is_asked_for_twice_changes_once()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var page = await organizer.OpenAsync(Room.Controls);

        var code = (await organizer.PressAsync(page, "Change code")).Of("#room-code");

        Assert.NotEqual(page.Of("#room-code"), code);
        Assert.Equal(code, (await organizer.PressAsync(page, "Change code")).Of("#room-code"));
    }
}
