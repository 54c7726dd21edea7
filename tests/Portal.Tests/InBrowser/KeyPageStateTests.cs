using Microsoft.Playwright;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.InBrowser;

public sealed class KeyPageStateTests : BrowserTest
{
    [Fact]
    public async Task A_refusal_is_in_view_and_a_long_group_name_leaves_room_for_the_balance()
    {
        await using var minter = await TestMinter.StartAsync();
        var (page, key) = await HolderAsync(minter, "ann");
        var group = string.Join(' ', Enumerable.Repeat("Donaudampfschifffahrtsgesellschaft", 2));
        await minter.ChangeAsync(await minter.AttendeeAsync("ann@example.org"), (keys, row) =>
            keys.JoinAsync(row, group)
        );
        await minter.LimitGroupAsync(group, Usd(10));
        await minter.SpendAsync(key, 1.73m);
        await minter.CallAsync(key, Spending.Prompt(400_000));

        await page.ReloadAsync();

        await Expect(page.Locator("#last-refusal")).ToContainTextAsync("your key has $0.27 left");
        await Expect(page.Locator("#last-refusal")).ToBeInViewportAsync(new() { Ratio = 1 });
        await Expect(page.Locator("#balance .badge")).ToHaveTextAsync("Too little left");
        Assert.True((await page.Locator("#group-balance").BoundingBoxAsync())!.Width > 120);
        await CheckAsync(page, "key-refused");
    }

    [Fact]
    public async Task A_trial_can_be_cancelled_and_sent_again()
    {
        await using var minter = await TestMinter.StartAsync();
        using var answers = new HeldAnswers(minter.Provider);
        var (page, _) = await HolderAsync(minter, "ann");

        await PressAsync(page, "Send");
        await answers.ReachedAsync(1);
        await PressAsync(page, "Cancel");

        await Expect(page.Locator("#answer")).ToContainTextAsync("Cancelled");
        await Expect(page.Locator("#cancel")).ToBeHiddenAsync();
        answers.Release();
        await PressAsync(page, "Send");
        await Expect(page.Locator("#answer")).ToHaveTextAsync("Hello from the fake provider.");
    }

    [Fact]
    public async Task Anothers_link_asks_first_and_a_key_replaced_there_leaves_word_on_the_open_page()
    {
        await using var minter = await TestMinter.StartAsync();
        var (ann, annsKey) = await HolderAsync(minter, "ann");
        var (bob, bobsKey) = await HolderAsync(minter, "bob");
        await PressAsync(ann, "Use on another device");
        var link = (await ann.Locator("#link").TextContentAsync())!;
        await ann.ReloadAsync();
        await Expect(ann.Locator("#link")).ToHaveTextAsync(link);
        await ann.GotoAsync(Room.KeyPage);

        await bob.GotoAsync(link);
        await PressAsync(bob, "Show my key");
        await Expect(bob.Locator("main")).ToContainTextAsync("shows the key claimed as bob@example.org");
        await CheckAsync(bob, "switch-key");
        await bob.GetByText("Keep my key").ClickAsync();
        await Expect(bob.Locator("#api-key")).ToHaveTextAsync(bobsKey);

        await bob.GotoAsync(link);
        await PressAsync(bob, "Show my key");
        await PressAsync(bob, "Show the other key");
        await Expect(bob.Locator("#api-key")).ToHaveTextAsync(annsKey);
        await PressAsync(bob, "Replace my key");
        await Expect(bob.Locator(".notice.success")).ToContainTextAsync("Your key is replaced");

        await Expect(ann.Locator("h1")).ToHaveTextAsync("Your key was replaced on another device");
        await CheckAsync(ann, "key-lost");

        await bob.GotoAsync("/");
        await bob.GoBackAsync();
        await Expect(bob.Locator("#api-key")).ToBeVisibleAsync();
        await Expect(bob.Locator(".notice.success")).ToHaveCountAsync(0);
    }

    private async Task<(IPage Page, string Key)> HolderAsync(TestMinter minter, string name)
    {
        var page = await Chromium.OpenAsync(minter.Url);
        await page.SetViewportSizeAsync(375, 667);
        await page.GotoAsync(Room.ClaimPage);
        await ClaimAsync(page, $"{name}@example.org", await minter.RoomCodeAsync());
        var key = (await page.Locator("#api-key").TextContentAsync())!;
        await page.WaitForLoadStateAsync();
        return (page, key);
    }
}
