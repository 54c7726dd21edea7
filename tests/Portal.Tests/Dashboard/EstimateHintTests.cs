using Minter.Ledger.Refusals;
using Minter.Tests.Portal.Harness;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.Dashboard;

public sealed class EstimateHintTests
{
    public const string Pdf = """
        {"model":"m","messages":[{"role":"user","content":[
          {"type":"file","file":{"filename":"a.pdf","file_data":"data:application/pdf;base64,JVBERi0xLjQK"}}]}]}
        """;

    public static Task<TestMinter> StartAsync(Store store = Store.Embedded) =>
        TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                BudgetNanos = Usd(0.5m),
                Models = [M with { ContextTokens = 1_000_000 }],
            }
        );

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_setting_is_named_once_for_the_room_until_it_is_on(Store store)
    {
        await using var minter = await StartAsync(store);
        using Visitor organizer = await minter.OrganizerAsync(),
            ada = minter.Visit();
        var bob = (await minter.ClaimAsync("bob@example.org")).Key;
        foreach (var key in new[] { (await minter.ClaimAsync(ada, "ada@example.org")).Key, bob, bob })
        {
            Assert.Equal(RefusalCodes.KeyBudgetExhausted, await minter.CallAsync(key, Pdf));
        }

        Assert.Equal("ok", await minter.CallAsync(bob));
        await minter.CallAsync((await minter.ClaimAsync("long@example.org")).Key, Spending.Prompt(900_000));
        await minter.RecordedAsync();

        var page = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(
            ["2 people could not send a PDF, a search or the like", "long is out of money"],
            page.All(".needs h3")
        );
        Assert.Matches(
            "allow_estimates: true.*pass its budget by one call. The cap stays strict.*See who",
            page.Of("#estimates")
        );

        minter.Workshop = minter.Workshop with { AllowsEstimates = true };
        minter.Clock.Advance(TimeSpan.FromSeconds(5));
        Assert.Equal(["long is out of money"], (await organizer.OpenAsync(Room.Dashboard)).All(".needs h3"));
        Assert.Equal("", (await ada.OpenAsync(Room.KeyPage)).Of("#obstacle"));
    }

    [Fact]
    public async Task A_cap_that_cannot_hold_such_a_call_is_named_and_not_the_key()
    {
        await using var minter = await StartAsync();
        var roomy = minter.Workshop with { AllowsEstimates = true };
        minter.Workshop = roomy with { CapNanos = roomy.BudgetNanos!.Value };
        using var organizer = await minter.OrganizerAsync();
        Assert.Equal(
            RefusalCodes.WorkshopBudgetExhausted,
            await minter.CallAsync((await minter.ClaimAsync("ada@example.org")).Key, Pdf)
        );
        await minter.RecordedAsync();

        var page = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(["The cap is too low for some calls"], page.All(".needs h3"));
        Assert.Contains("Raise it to", page.Of("#cap"), StringComparison.Ordinal);

        minter.Workshop = roomy;
        minter.Clock.Advance(TimeSpan.FromSeconds(5));
        Assert.Empty((await organizer.OpenAsync(Room.Dashboard)).All(".needs h3"));
    }

    [Fact]
    public async Task The_hint_goes_half_an_hour_after_the_last_such_call()
    {
        await using var minter = await StartAsync();
        using var organizer = await minter.OrganizerAsync();
        await minter.CallAsync((await minter.ClaimAsync("ada@example.org")).Key, Pdf);
        await minter.RecordedAsync();
        Assert.StartsWith("1 person could not", (await organizer.OpenAsync(Room.Dashboard)).Of("#estimates"));

        minter.Clock.Advance(TimeSpan.FromMinutes(31));

        Assert.Null((await organizer.OpenAsync(Room.Dashboard)).Of("#estimates"));
    }

    [Fact]
    public async Task A_key_and_a_group_that_have_passed_their_budgets_show_by_how_much()
    {
        await using var minter = await StartAsync();
        minter.Workshop = minter.Workshop with { AllowsEstimates = true, GroupBudgetNanos = Usd(0.6m) };
        using Visitor organizer = await minter.OrganizerAsync(),
            ada = minter.Visit();
        var key = await minter.ClaimInAsync(ada, "ada", "red");
        minter.Provider.InputTokens = 900_000 - (minter.Provider.OutputTokens * 10);

        Assert.Equal("ok", await minter.CallAsync(key, Pdf));

        await minter.RecordedAsync();
        var page = await ada.OpenAsync(Room.KeyPage);
        Assert.Matches(
            @"Nothing left.*Past the budget ?\$0.40.*\$0.00 left of \$0.60 \(\$0.30 past it\).*can cost more than was left",
            page.Of("#balance")
        );
        Assert.Contains(
            "$0.90 spent · $0.30 past the budget",
            (await organizer.OpenAsync($"{Room.Dashboard}/roster")).Of("#groups")
        );
        Assert.Contains("$0.90 of $0.50 is spent", (await organizer.OpenAsync(Room.Dashboard)).Of(".needs"));
    }
}
