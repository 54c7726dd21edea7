using Minter.Tests.Portal.Dashboard;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.InBrowser;

public sealed class LessonJourneyTests : BrowserTest
{
    [Fact]
    public async Task A_new_snippet_and_an_audio_model_reach_an_open_key_page_and_a_refused_pdf_the_dashboard()
    {
        await using var minter = await EstimateHintTests.StartAsync();
        var page = await Chromium.OpenAsync(minter.Url);
        await page.GotoAsync(Room.ClaimPage);
        await ClaimAsync(page, "ada@example.org", await minter.RoomCodeAsync());
        await PressAsync(page, "Colab");
        await PressAsync(page, "LlamaIndex");
        minter.Workshop = minter.Workshop with
        {
            Snippet = "from lesson import start\nstart(\"{{base_url}}\", \"{{model}}\")  # <b>Go</b>",
            Models =
            [
                .. minter.Workshop.Models,
                new()
                {
                    Id = "whisper-1",
                    Prices = null,
                    PerMinuteNanos = Usd(0.006m),
                },
            ],
        };

        await PressAsync(page, "This workshop");
        await Expect(page.Locator("#in-code .snippet:visible"))
            .ToContainTextAsync($"start(\"{minter.Url}/v1\", \"m\")  # <b>Go</b>");
        await Expect(page.Locator("#in-variables .snippet:visible")).ToContainTextAsync("getpass");
        await CheckAsync(page, "key-notebook");

        await page.SelectOptionAsync("#model", "whisper-1");
        await Expect(page.Locator("#try button:visible")).ToHaveCountAsync(0);
        await Expect(page.Locator("#no-trial")).ToBeVisibleAsync();
        await Expect(page.Locator("#in-code .snippet:visible")).ToContainTextAsync("audio.transcriptions");
        await CheckAsync(page, "key-audio");
        await page.SelectOptionAsync("#model", "m");
        await PressAsync(page, "Send");
        await Expect(page.Locator("#answer")).ToHaveTextAsync("Hello from the fake provider.");

        await minter.CallAsync(await page.InnerTextAsync("#api-key"), EstimateHintTests.Pdf);
        await SignInAsync(page, Room.Dashboard);
        await Expect(page.Locator("#estimates")).ToContainTextAsync("allow_estimates");
        await CheckAsync(page, "dashboard-estimates");
    }
}
