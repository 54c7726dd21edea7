using Microsoft.Playwright;
using Minter.Ledger.Workshops;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class AppearanceTests : BrowserTest
{
    [Fact]
    public async Task Every_page_passes_axe_and_fits_a_phone_and_a_desktop_in_both_themes()
    {
        await using var minter = await TestMinter.StartAsync(new TestSetup { Workshop = SampleEvent.Describe });
        var page = await Chromium.OpenAsync(minter.Url);
        await page.Clock.SetFixedTimeAsync(TestClock.DefaultStart.UtcDateTime);
        var open = minter.Workshop;
        minter.Workshop = open with
        {
            Slug = "evals",
            Name = "Evals that catch regressions",
            ClaimsOpenAt = TestClock.DefaultStart.AddDays(1),
            StartsAt = TestClock.DefaultStart.AddDays(1),
            EndsAt = null,
        };

        await CheckAsync(page, "home", "/");
        await CheckAsync(page, "not-open", "/w/evals");
        await page.GotoAsync("/nothing");
        await CheckAsync(page, "not-found");
        await CheckAsync(page, "use-link", "/link");
        await CheckAsync(page, "sign-in", "/admin");
        await SignInAsync(page, Room.Dashboard);
        await CheckAsync(page, "dashboard-empty");
        await page.GotoAsync(Room.ClaimPage);
        await ClaimAsync(page, "attendee1@example.org", "wrong");
        await Expect(page.GetByRole(AriaRole.Alert)).ToBeVisibleAsync();
        await CheckAsync(page, "claim");
        await ClaimAsync(page, "attendee1@example.org", await minter.RoomCodeAsync());
        await SampleEvent.PlayAsync(minter, await page.InnerTextAsync("#api-key"));

        await page.GotoAsync(Room.KeyPage);
        await PressAsync(page, "Send");
        await Expect(page.Locator("#answer")).ToHaveTextAsync(SampleEvent.Greeting);
        await CheckAsync(page, "key");
        await PressAsync(page, "Use on another device");
        await Expect(page.Locator("#link-code")).ToBeVisibleAsync();
        await CheckAsync(page, "link");

        minter.Catalog.Replace(minter.Catalog.All, ["evals.yaml:12:15: budget_usd: \"two\" is not an amount."]);
        await CheckAsync(page, "overview", "/admin");
        await CheckAsync(page, "dashboard", Room.Dashboard);
        await CheckAsync(page, "projector", $"{Room.Dashboard}/projector");
        await Expect(page.Locator("#short-url"))
            .ToHaveJSPropertyAsync(
                "scrollWidth",
                await page.Locator("#short-url").EvaluateAsync<int>("address => address.clientWidth")
            );
        await page.GotoAsync(Room.Controls);
        await page.GetByLabel("Places", new() { Exact = true }).FillAsync("70");
        await PressAsync(page, "Save");
        await page.GetByText("Saved.").WaitForAsync();
        await page.GetByLabel("Dollars to add").FillAsync("50");
        await PressAsync(page, "Top up all");
        await page.Locator("#total").WaitForAsync();
        await CheckAsync(page, "top-up");
        await PressAsync(page, "Yes, top up");
        await page.GetByText("Added $50.00 each").WaitForAsync();
        await CheckAsync(page, "controls");
        await page.GotoAsync(await minter.PageOfAsync("attendee10@example.org"));
        await PressAsync(page, "Disable");
        await Expect(page.GetByText("Disabled the key of")).ToBeVisibleAsync();
        await CheckAsync(page, "attendee");
        await CheckAsync(page, "audit", $"{Room.Dashboard}/audit");
    }

    [Fact]
    public async Task The_pages_with_sign_in_providers_and_a_pale_or_a_dark_brand_pass_too()
    {
        var logo = new Logo(
            """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1"><path d="M0 1 1 0 2 1z"/></svg>"""u8.ToArray(),
            "image/svg+xml",
            "1"
        );
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Workshop = workshop =>
                    workshop with
                    {
                        Brand = new("Example Institute", Color: "#ffe000") { Logo = logo },
                    },
                Variables = new()
                {
                    ["MINTER_GITHUB_CLIENT_ID"] = "id",
                    ["MINTER_GITHUB_CLIENT_SECRET"] = "secret",
                    ["MINTER_ADMINS"] = "organizer@example.org",
                },
            }
        );
        var page = await Chromium.OpenAsync(minter.Url);

        await CheckAsync(page, "claim-provider", Room.ClaimPage);
        await Expect(page.Locator(".brand")).ToHaveTextAsync("Example Institute");
        Assert.True(await page.Locator(".logo").EvaluateAsync<bool>("logo => logo.naturalWidth > 0"));
        await Expect(page.Locator("button.primary")).ToHaveCSSAsync("background-color", "rgb(255, 224, 0)");
        minter.Workshop = minter.Workshop with { Brand = new(Color: "#000080") };
        await CheckAsync(page, "sign-in-provider", "/admin");
    }

    /// <summary>It leaves the pictures of the README in the folder that MINTER_README_IMAGES names, if set.</summary>
    [Fact]
    public async Task An_hour_of_calls_adds_up_on_the_key_page_and_the_dashboard()
    {
        await using var minter = await TestMinter.StartAsync(new TestSetup { Workshop = SampleEvent.Describe });
        var page = await Chromium.OpenAsync(minter.Url, scale: 1.5f);
        await page.Clock.SetFixedTimeAsync(TestClock.DefaultStart.UtcDateTime);
        await page.GotoAsync(Room.ClaimPage);
        await ClaimAsync(page, "attendee1@example.org", await minter.RoomCodeAsync());
        await SampleEvent.PlayAsync(minter, await page.InnerTextAsync("#api-key"));

        await PressAsync(page, "Send");
        await Expect(page.Locator("#requests")).ToContainTextAsync("16 in 12 out");
        await KeepAsync(page, "key-page", 1120, "#in-code");
        await SignInAsync(page, Room.Dashboard);
        await page.GotoAsync($"{Room.Dashboard}?sort=-spent");
        await Expect(page.Locator("#spent"))
            .ToHaveTextAsync(Ledger.Money.Nanos.Format((await minter.UsageRowsAsync()).Sum(row => row.CostNanos)));
        await KeepAsync(page, "dashboard", 1280, "#attendee-rows tbody tr:nth-child(3)");
    }

    private static async Task KeepAsync(IPage page, string name, int width, string lastElement)
    {
        if (Environment.GetEnvironmentVariable("MINTER_README_IMAGES") is { } folder)
        {
            await page.SetViewportSizeAsync(width, 2000);
            await page.Mouse.MoveAsync(0, 0);
            await page.EvaluateAsync("scrollTo({ top: 0, behavior: 'instant' })");
            var last = (await page.Locator(lastElement).BoundingBoxAsync())!;
            await page.ScreenshotAsync(
                new()
                {
                    Path = Path.Combine(folder, $"{name}.png"),
                    Clip = new() { Width = width, Height = last.Y + last.Height + 8 },
                }
            );
        }
    }
}
