using Microsoft.Playwright;
using Minter.Ledger.Keys;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class KeyManagementTests : BrowserTest
{
    [Fact]
    public async Task An_organizer_makes_edits_and_follows_a_key_and_makes_an_admin_key()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [TestWorkshop.M, TestWorkshop.Model("anthropic/claude-sonnet-4.6", 3, 15)],
            }
        );
        var page = await Chromium.OpenAsync(minter.Url);
        await SignInAsync(page, $"{Room.Dashboard}/keys/new");
        await page.GetByLabel("Name").FillAsync("Nightly evals");
        await page.GetByLabel("Refills").SelectOptionAsync("weekly");
        await page.GetByLabel("Expires (your time)").FillAsync("2027-06-01T12:00");
        await page.GetByLabel("Limit in dollars").FillAsync("-5");
        await PressAsync(page, "Create key");
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Limit in dollars");
        await CheckAsync(page, "new-key");
        await page.GetByLabel("Limit in dollars").FillAsync("5");
        await PressAsync(page, "Create key");
        var secret = await page.InnerTextAsync("#api-key");
        await CheckAsync(page, "new-key-secret");
        Assert.Equal("ok", await minter.CallAsync(secret));
        Assert.Equal(
            new DateTimeOffset(2027, 6, 1, 10, 0, 0, TimeSpan.Zero),
            Assert.Single(await minter.RowsAsync<KeyRow>()).ExpiresAt
        );

        await page.GetByRole(AriaRole.Link, new() { Name = "Limits and usage of this key" }).ClickAsync();
        await page.GetByLabel("anthropic/claude-sonnet-4.6").CheckAsync();
        await PressAsync(page, "Save");
        await Expect(page.GetByText("Saved for Nightly evals: models anthropic/claude-sonnet-4.6.")).ToBeVisibleAsync();
        await Expect(page.Locator("#balance")).ToContainTextAsync("left of $5.00 a week");
        Assert.Equal("model_not_allowed", await minter.CallAsync(secret));
        await CheckAsync(page, "key-detail", page.Url);

        await page.GotoAsync($"{Room.Dashboard}/usage");
        await page.Locator("select[name=model]").SelectOptionAsync("m");
        await PressAsync(page, "Show");
        await Expect(page.Locator("#by-person tbody")).ToContainTextAsync("Nightly evals");
        await CheckAsync(page, "usage");

        await page.GotoAsync("/admin/admin-keys");
        await page.GetByLabel("Name", new() { Exact = true }).FillAsync("Billing export");
        await page.Locator("[value=read]").CheckAsync();
        await page.Locator("[value=mint]").CheckAsync();
        await PressAsync(page, "Create admin key");
        using var script = minter.Client(await page.InnerTextAsync("#admin-key"));
        Assert.Equal(1, (int)(await script.GetAsync("/api/v1/usage").JsonAsync())["totals"]!["all_time"]!["requests"]!);
        await Expect(page.Locator("#admin-keys")).ToContainTextAsync("read and mint");
        await CheckAsync(page, "admin-keys");
    }
}
