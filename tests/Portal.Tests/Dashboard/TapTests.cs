using Minter.Ledger.Auditing;
using Minter.Tests.Portal.Harness;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.Dashboard;

/// <summary>What one tap does, and a second organizer's tap on the same page.</summary>
public sealed class TapTests
{
    [Theory]
    [InlineData("key", "Add $1.00", "Added $1.00 for ann.")]
    [InlineData("group", "Raise it to $4.00", "Red: $2.00 → $4.00")]
    [InlineData("cap", "Raise it to $4.00", "Cap: $3.00 → $4.00")]
    [InlineData("places", "Add 10 places", "Places: 1 → 11")]
    public async Task A_fix_that_two_organizers_tap_acts_once_and_can_be_undone(string spent, string fix, string said)
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                BudgetNanos = spent == "cap" ? null : Usd(spent == "key" ? 2 : 5),
                GroupBudgetNanos = spent == "group" ? Usd(2) : null,
                CapNanos = Usd(spent == "cap" ? 3 : 100),
                MaxKeys = spent == "places" ? 1 : null,
            }
        );
        using Visitor holder = minter.Visit(),
            first = await minter.OrganizerAsync(),
            second = await minter.OrganizerAsync();
        await minter.SpendAsync(await minter.ClaimInAsync(holder, "ann", "Red"), spent == "cap" ? 3 : 2);
        var stale = await second.OpenAsync(Room.Dashboard);

        var done = await first.PressAsync(Room.Dashboard, fix);
        var actions = (await minter.RowsAsync<AuditEntry>()).Count;
        var again = await second.PressAsync(stale, fix);

        Assert.Equal(Room.Dashboard, done.Path);
        Assert.Contains(said, done.Feedback);
        Assert.StartsWith("Nothing was changed.", again.Feedback);
        Assert.Equal(actions, (await minter.RowsAsync<AuditEntry>()).Count);
        Assert.Equal([fix], (await first.PressAndAgreeAsync(done, "Undo")).Taps());
    }

    [Fact]
    public async Task A_top_up_that_does_not_help_names_what_still_stops_the_key()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                GroupBudgetNanos = Usd(1),
            }
        );
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        await minter.SpendAsync(await minter.ClaimInAsync(holder, "ann", "Red"), 1);

        var page = await organizer.PressAsync(await minter.PageOfAsync("ann@example.org"), "Top up", ("amount", "1"));

        Assert.Contains(
            "would still be refused. Its group's budget is too low: $1.00 of $1.00 is spent.",
            page.Feedback
        );
    }

    [Fact]
    public async Task Two_organizers_get_one_recovery_link_and_a_page_that_knows_it_makes_another()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor holder = minter.Visit(),
            first = await minter.OrganizerAsync(),
            second = await minter.OrganizerAsync();
        var key = (await minter.ClaimAsync("ann@example.org")).Key;
        var url = await minter.PageOfAsync("ann@example.org");
        var stale = await second.OpenAsync(url);

        var link = await first.PressAsync(url, "Make a recovery link");
        var same = await second.PressAsync(stale, "Make a recovery link");
        var next = await first.PressAsync(url, "Make a recovery link");

        Assert.Equal(link.Of("#link-code"), same.Of("#link-code"));
        Assert.NotEqual(link.Of("#link-code"), next.Of("#link-code"));
        Assert.Equal(key, (await holder.PressAsync("/", "Continue", ("code", next.Of("#link-code")!))).Key);
        Assert.Contains("has no open recovery link", (await first.OpenAsync(next.Path)).Feedback);
    }
}
