using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class PhoneDashboardTests : BrowserTest
{
    [Fact]
    public async Task With_eighty_attendees_search_and_its_result_are_in_view_and_a_pause_is_a_need()
    {
        await using var minter = await TestMinter.StartAsync();
        for (var index = 0; index < 80; index++)
        {
            var key = await minter.IssueKeyAsync(row => row.Name = $"Attendee Number {index:D2}");
            if (index < 6)
            {
                await minter.SpendAsync(key.Secret, index < 3 ? 2 : 0.0833m);
            }
        }

        var page = await Chromium.OpenAsync(minter.Url);
        await page.SetViewportSizeAsync(375, 667);
        await SignInAsync(page, Room.Dashboard);
        await page.WaitForLoadStateAsync();

        await Expect(page.GetByLabel("Search attendees")).ToBeInViewportAsync(new() { Ratio = 1 });
        await page.GetByLabel("Search attendees").FillAsync("42, attendee");
        await Expect(page.Locator(".who a")).ToHaveTextAsync(["Attendee Number 42"]);
        await Expect(page.Locator(".who a")).ToBeInViewportAsync();
        await CheckAsync(page, "dashboard-search");

        await page.SetViewportSizeAsync(375, 667);
        await PressAsync(page, "Pause workshop");
        await Expect(page.Locator(".needs h3").First).ToHaveTextAsync("The workshop is paused");
        await Expect(page.Locator(".needs button")).ToHaveTextAsync(["Resume"]);
        await CheckAsync(page, "dashboard-paused");
        await PressAsync(page, "Resume");
        await Expect(page.Locator(".needs button")).ToHaveTextAsync(["Add $1.00", "Add $1.00", "Add $1.00"]);
    }
}
