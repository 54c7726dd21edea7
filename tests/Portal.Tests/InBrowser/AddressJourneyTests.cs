using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class AddressJourneyTests : BrowserTest
{
    [Fact]
    public async Task An_organizer_is_asked_for_the_scheme_and_signs_in_again_after_the_wrong_answer()
    {
        await using var minter = await TestMinter.StartAsync();
        var typed = $"{Chromium.VenueHost}:{new Uri(minter.Url).Port}";
        var page = await Chromium.OpenAsync($"http://{typed}");
        await page.SetViewportSizeAsync(360, 740);
        await SignInAsync(page, "/admin/address");

        await page.GetByLabel("Where attendees reach Minter").FillAsync(typed);
        await PressAsync(page, "Save");
        await CheckAsync(page, "address-question");
        await PressAsync(page, "Use https");
        await Expect(page.Locator("#given")).ToHaveTextAsync($"https://{typed}");

        await page.Context.ClearCookiesAsync();
        await SignInAsync(page, "/admin/address");
        await PressAsync(page, "Give them this one");
        await Expect(page.Locator("#given")).ToHaveTextAsync($"http://{typed}");
    }
}
