using Microsoft.Playwright;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

/// <summary>Pages that stay open while the room changes.</summary>
public sealed class LiveRoomTests : BrowserTest
{
    [Fact]
    public async Task A_persons_button_stays_in_its_place_while_others_run_out_and_are_helped()
    {
        await using var minter = await TestMinter.StartAsync();
        var ann = await minter.IssueKeyAsync(key => key.Name = "Ann");
        var ben = await minter.IssueKeyAsync(key => key.Name = "Ben");
        var cat = await minter.IssueKeyAsync(key => key.Name = "Cat");
        await minter.SpendAsync(ben.Secret, 2);
        await minter.SpendAsync(cat.Secret, 2);
        var page = await Chromium.OpenAsync(minter.Url);
        await page.SetViewportSizeAsync(375, 812);
        await SignInAsync(page, Room.Dashboard);
        await page.WaitForLoadStateAsync();
        var button = page.Locator($"#money-{cat.Key.Id} button");
        var top = (await button.BoundingBoxAsync())!.Y;

        await minter.SpendAsync(ann.Secret, 2);
        await Expect(page.Locator(".needs h3"))
            .ToHaveTextAsync(["Ben is out of money", "Cat is out of money", "Ann is out of money"]);
        await minter.ChangeKeyAsync(ben, key => key.TopUp(TestWorkshop.Usd(1)));
        await Expect(page.Locator(".needs .gap")).ToHaveTextAsync("No longer: Ben is out of money");

        Assert.Equal(top, (await button.BoundingBoxAsync())!.Y, tolerance: 1);
        await button.ClickAsync();
        await Expect(page.Locator("#feedback")).ToContainTextAsync("Added $1.00 for Cat.");
        await CheckAsync(page, "topped-up");
    }

    [Fact]
    public async Task A_notice_reaches_open_key_pages_and_the_projector_as_text_until_it_is_taken_down()
    {
        const string Notice =
            "Switch to the <b>other</b> model, and keep your prompts short until the provider has recovered.";
        await using var minter = await TestMinter.StartAsync();
        IPage attendee = await Chromium.OpenAsync(minter.Url),
            projector = await Chromium.OpenAsync(minter.Url),
            organizer = await Chromium.OpenAsync(minter.Url);
        await attendee.SetViewportSizeAsync(375, 667);
        await attendee.GotoAsync(Room.ClaimPage);
        await ClaimAsync(attendee, "ann@example.org", await minter.RoomCodeAsync());
        await SignInAsync(projector, $"{Room.Dashboard}/projector");
        await SignInAsync(organizer, Room.Controls);

        await organizer.Locator("[name=notice]").FillAsync(Notice);
        await PressAsync(organizer, "Save");

        foreach (var (page, name) in new[] { (attendee, "key-notice"), (projector, "projector-notice") })
        {
            await Expect(page.Locator("#room-notice")).ToHaveTextAsync($"From the organizer: {Notice}");
            await Expect(page.Locator("#room-notice")).ToBeInViewportAsync(new() { Ratio = 1 });
            await CheckAsync(page, name);
        }

        await attendee.SetViewportSizeAsync(375, 667);
        await attendee.Locator("#prompt").ScrollIntoViewIfNeededAsync();
        await Expect(attendee.Locator("#new-notice")).ToBeHiddenAsync();
        await organizer.Locator("[name=notice]:visible").FillAsync("Lunch is ready.");
        await PressAsync(organizer, "Save");
        await Expect(attendee.Locator("#new-notice")).ToBeInViewportAsync(new() { Ratio = 1 });
        await Expect(attendee.Locator("#prompt")).ToBeInViewportAsync();
        await CheckAsync(attendee, "key-new-notice");
        await attendee.Locator("#new-notice").ClickAsync();
        await Expect(attendee.Locator("#room-notice")).ToBeInViewportAsync();
        await Expect(attendee.Locator("#new-notice")).ToBeHiddenAsync();

        await organizer.GotoAsync(Room.Dashboard);
        await PressAsync(organizer, "Take it down");
        await Expect(attendee.Locator("#room-notice")).ToHaveCountAsync(0);
        await Expect(projector.Locator("#room-notice")).ToHaveCountAsync(0);
    }
}
