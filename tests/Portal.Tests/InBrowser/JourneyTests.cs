using Microsoft.Playwright;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class JourneyTests : BrowserTest
{
    [Fact]
    public async Task By_room_code_three_clicks_and_one_form_lead_to_an_answer_that_the_dashboard_shows()
    {
        await using var minter = await TestMinter.StartAsync();

        await FromHomeToAnswerAsync(OnVenueLan(minter), async page =>
            await ClaimAsync(page, "attendee1@example.org", await minter.RoomCodeAsync())
        );
    }

    [Fact]
    public async Task By_oidc_three_clicks_and_one_form_lead_to_an_answer_that_the_dashboard_shows()
    {
        await using var oidc = await OidcServer.StartAsync();
        await using var minter = await TestMinter.StartAsync(oidc.Setup());

        await FromHomeToAnswerAsync(minter.Url, async page =>
        {
            await PressAsync(page, OidcServer.Button);
            await page.FillAsync("[name=login]", "attendee1@example.org");
            await page.FillAsync("[name=password]", "any");
            await page.Keyboard.PressAsync("Enter");
        });
    }

    [Fact]
    public async Task A_waiting_page_names_the_readers_time_zone_and_opens_by_itself()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                ClaimsOpenAt = TestClock.DefaultStart.AddHours(1),
            }
        );
        var page = await Chromium.OpenAsync(minter.Url);
        await page.GotoAsync(Room.ClaimPage);

        await Expect(page.Locator("#standing")).ToContainTextAsync("13:00 Central European Summer Time");
        minter.Clock.Advance(TimeSpan.FromHours(1));
        await Expect(page.GetByLabel("Room code")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task On_plain_http_the_key_page_copies_and_tries_each_kind_of_model()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models =
                [
                    TestWorkshop.M,
                    TestWorkshop.Model("embed", 0.02m, 0),
                    new()
                    {
                        Id = "painter",
                        Prices = null,
                        PerImageNanos = TestWorkshop.Usd(1.5m),
                    },
                ],
            }
        );
        minter.Provider.Answer = EveryApi.AnswerAsync;
        var page = await Chromium.OpenAsync(OnVenueLan(minter));
        await page.GotoAsync(Room.ClaimPage);
        await ClaimAsync(page, "a@example.org", await minter.RoomCodeAsync());
        await page.WaitForURLAsync($"**{Room.KeyPage}");

        await PressAsync(page, "curl");
        await Expect(page.Locator("#in-agents .snippet:visible"))
            .ToContainTextAsync(["OpenCode in bash", "OpenCode in PowerShell"]);
        await page.SelectOptionAsync("#model", "embed");
        await Expect(page.Locator("#in-agents")).ToBeHiddenAsync();
        await Expect(page.Locator("#in-code .snippet:visible")).ToContainTextAsync("/v1/embeddings");
        await PressAsync(page, "Send");
        await Expect(page.Locator("#answer")).ToHaveTextAsync("2 dimensions: 0.5000, 0.2500, …");
        await page.SelectOptionAsync("#model", "painter");
        await PressAsync(page, "Send");
        await Expect(page.Locator("#answer img")).ToHaveJSPropertyAsync("naturalWidth", 1);
        await PressAsync(page, "Send");
        await Expect(page.Locator("#answer.error")).ToContainTextAsync("organizer");
        await Expect(page.Locator("#refusals")).ToContainTextAsync("key_budget_exhausted");

        Assert.False(await page.EvaluateAsync<bool>("'clipboard' in navigator"));
        await PressAsync(page, "Copy API key");
        await Expect(page.Locator("#spoken")).ToHaveTextAsync("Copied");
        await page.FillAsync("#prompt", "");
        await page.Keyboard.PressAsync("ControlOrMeta+V");
        await Expect(page.Locator("#prompt")).ToHaveValueAsync(await page.InnerTextAsync("#api-key"));
    }

    [Fact]
    public async Task The_dashboard_filters_as_one_types_tops_up_once_and_says_when_it_is_stale()
    {
        await using var minter = await TestMinter.StartAsync();
        await minter.ClaimAsync("first@example.org");
        await minter.ClaimAsync("second@example.org");
        var page = await Chromium.OpenAsync(minter.Url);
        await SignInAsync(page, Room.Dashboard);

        await page.GetByLabel("Search attendees").PressSequentiallyAsync("FIRST");
        await Expect(page.Locator(".who a")).ToHaveTextAsync(["first"]);
        await Expect(page.GetByLabel("Search attendees")).ToBeFocusedAsync();
        await page.ClickAsync(".who a");
        await page.GetByLabel("Dollars to add").FillAsync("1");
        await page.GetByRole(AriaRole.Button, new() { Name = "Top up" }).DblClickAsync(new() { Delay = 5 });
        await Expect(page.GetByText("Added $1.00 for first.")).ToBeVisibleAsync();
        await Expect(page.Locator("#balance")).ToContainTextAsync("left of $3.00");

        await page.Context.SetOfflineAsync(true);
        await Expect(page.Locator("#stale")).ToContainTextAsync("not up to date");
        await page.Context.SetOfflineAsync(false);
        await Expect(page.Locator("#stale")).ToBeHiddenAsync();
        minter.Clock.Advance(TimeSpan.FromDays(1));
        await Expect(page.GetByLabel("Admin key", new() { Exact = false }).And(page.Locator("input")))
            .ToBeVisibleAsync();
    }

    private static string OnVenueLan(TestMinter minter) =>
        minter.Url.Replace("127.0.0.1", Chromium.VenueHost, StringComparison.Ordinal);

    private async Task FromHomeToAnswerAsync(string url, Func<IPage, Task> signIn)
    {
        var (dashboard, page) = (await Chromium.OpenAsync(url), await Chromium.OpenAsync(url));
        await SignInAsync(dashboard, Room.Dashboard);
        await Expect(dashboard.Locator("#spent")).ToHaveTextAsync("$0.00");
        await dashboard.EvaluateAsync("window.neverReloaded = true");
        var clicks = 0;
        await page.ExposeFunctionAsync("countClick", () => Interlocked.Increment(ref clicks));
        await page.AddInitScriptAsync("addEventListener('pointerdown', () => countClick(), true)");

        await page.GotoAsync("/");
        await page.GetByRole(AriaRole.Link, new() { Name = "Agents lab" }).ClickAsync();
        await signIn(page);
        await page.WaitForURLAsync($"**{Room.KeyPage}");
        await PressAsync(page, "Send");

        await Expect(page.Locator("#answer")).ToHaveTextAsync("Hello from the fake provider.");
        await Expect(page.Locator("#key-spent")).ToHaveTextAsync("$0.00021");
        await Expect(dashboard.Locator("#spent")).ToHaveTextAsync("$0.00021");
        await Expect(dashboard.Locator("#attendee-rows")).ToContainTextAsync("attendee1@example.org");
        Assert.True(await dashboard.EvaluateAsync<bool>("window.neverReloaded === true"));
        Assert.InRange(clicks, 1, 3);
    }
}
