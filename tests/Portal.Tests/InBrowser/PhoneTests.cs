using Microsoft.Playwright;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class PhoneTests : BrowserTest
{
    [Fact]
    public async Task An_outage_reaches_its_banner_and_a_full_workshop_gets_more_places_and_time()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop => workshop with { MaxKeys = 2 });
        var key = (await minter.ClaimAsync("first@example.org")).Key;
        var (organizer, late) = (await PhoneAsync(minter), await PhoneAsync(minter));
        await SignInAsync(organizer, Room.Dashboard);
        await Expect(organizer.Locator("#attention")).ToBeHiddenAsync();

        minter.Provider.Answer = call =>
            call.JsonAsync("""{"error":{"message":"Insufficient credits","code":402}}""", 402);
        await minter.CallAsync(key);
        await Expect(organizer.Locator(".needs .error")).ToContainTextAsync("out of credit");
        await Expect(organizer.Locator(".needs .error")).ToBeInViewportAsync(new() { Ratio = 1 });
        minter.Provider.Answer = call => call.CompleteChatAsync();
        await minter.CallAsync(key);
        await Expect(organizer.Locator("#attention")).ToBeHiddenAsync();

        await minter.ClaimAsync("second@example.org");
        await late.GotoAsync(Room.ClaimPage);
        await Expect(late.Locator("#standing")).ToContainTextAsync("Every key has been claimed");
        await PressAsync(organizer, "Add 10 places");
        await ClaimAsync(late, "third@example.org", await minter.RoomCodeAsync());
        await Expect(late.GetByText("Get the code for my laptop")).ToBeInViewportAsync();
        await Expect(organizer.Locator("#claims .figure")).ToHaveTextAsync("3 of 12 keys");

        // The browser is in Berlin, where the clocks go back before that day.
        await organizer.GotoAsync(Room.Controls);
        await organizer.GetByLabel("End (your time)").FillAsync("2027-11-02T18:30");
        await PressAsync(organizer, "Save");
        await Expect(organizer.Locator("#ends_at")).ToContainTextAsync("The file says no end");
        await Expect(organizer.GetByLabel("End (your time)")).ToHaveValueAsync("2027-11-02T18:30");
        Assert.Equal(new DateTimeOffset(2027, 11, 2, 17, 30, 0, TimeSpan.Zero), minter.Workshop.EndsAt);
    }

    [Fact]
    public async Task Asking_for_more_leads_to_a_working_call_to_a_new_model_with_no_reload()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                BudgetNanos = 341_000,
            }
        );
        var (organizer, attendee) = (await PhoneAsync(minter), await PhoneAsync(minter));
        await SignInAsync(organizer, Room.Dashboard);
        await attendee.GotoAsync(Room.ClaimPage);
        await ClaimAsync(attendee, "asker@example.org", await minter.RoomCodeAsync());
        await Expect(attendee.Locator("#balance .figure")).ToContainTextAsync("Nothing left");

        await PressAsync(attendee, "Ask for more");
        await Expect(attendee.Locator("#ask")).ToContainTextAsync("You have asked");
        await attendee.WaitForLoadStateAsync();
        await attendee.EvaluateAsync("window.neverReloaded = true");
        await attendee.GetByLabel("Prompt").FillAsync("My own words");
        await PressAsync(attendee, "curl");
        await Expect(organizer.Locator(".needs h3")).ToHaveTextAsync("asker asks for more");
        await PressAsync(organizer, "Add $0.01");
        minter.Workshop = minter.Workshop with { Models = [TestWorkshop.Model("newer", 1, 10), TestWorkshop.M] };

        await Expect(attendee.Locator("#ask")).ToContainTextAsync("has added $0.01");
        await Expect(attendee.Locator("#models")).ToContainTextAsync("newer");
        await Expect(attendee.Locator("#model")).ToHaveValueAsync("m");
        await attendee.SelectOptionAsync("#model", "newer");
        await Expect(attendee.Locator("#in-code .snippet:visible")).ToContainTextAsync("curl, for newer");
        await Expect(attendee.Locator("#in-code .snippet:visible .keyword").First).ToHaveTextAsync("curl");
        await PressAsync(attendee, "Send");
        await Expect(attendee.Locator("#answer")).ToHaveTextAsync("Hello from the fake provider.");
        await Expect(attendee.Locator("#cost")).ToHaveTextAsync("That call cost $0.00021.");
        Assert.Equal("My own words", (string?)Assert.Single(minter.Provider.Calls).Body["messages"]![0]!["content"]);
        Assert.True(await attendee.EvaluateAsync<bool>("window.neverReloaded === true"));
    }

    private async Task<IPage> PhoneAsync(TestMinter minter)
    {
        var page = await Chromium.OpenAsync(minter.Url);
        await page.SetViewportSizeAsync(360, 740);
        return page;
    }
}
