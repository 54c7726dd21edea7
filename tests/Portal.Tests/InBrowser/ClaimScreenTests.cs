using Microsoft.Playwright;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Ledger.SignIn;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class ClaimScreenTests : BrowserTest
{
    private const string Ann = "ann@example.org";

    [Fact]
    public async Task The_page_of_the_code_follows_the_mail_and_is_found_again_after_a_reload_or_Back()
    {
        using var smtp = new PrivateSmtp();
        smtp.Refuse("DATA", "451 4.7.0 Try later");
        await using var minter = await TestMinter.StartAsync(await smtp.SetupAsync());
        var page = await Chromium.OpenAsync(minter.Url);
        await page.GotoAsync(Room.ClaimPage);
        await page.GetByLabel("Name").FillAsync("Ann A");
        await page.GetByRole(AriaRole.Checkbox).CheckAsync();
        await AskAsync(page, Ann);

        await Expect(page.Locator("#mail")).ToContainTextAsync("number 1 in line");
        await page.GetByLabel("Code from the mail").FillAsync("34");
        await CheckAsync(page, "mail-waiting");
        smtp.StopRefusing();
        await Eventually.TrueAsync(() =>
        {
            minter.Clock.Advance(TimeSpan.FromMilliseconds(100));
            return smtp.Mails is not [];
        });
        await Expect(page.Locator("#mail")).ToContainTextAsync("has been sent");
        await Expect(page.GetByLabel("Code from the mail")).ToHaveValueAsync("34");
        await CheckAsync(page, "mail-sent");

        await page.ReloadAsync();
        await page.GoBackAsync();
        await Expect(page.GetByLabel("Name")).ToHaveValueAsync("Ann A");
        await CheckAsync(page, "claim-awaiting-code", Room.ClaimPage);
        await page.GetByRole(AriaRole.Link, new() { Name = "Enter the code" }).ClickAsync();
        await page.GetByLabel("Code from the mail").FillAsync(await smtp.CodeForAsync(Ann));
        await PressAsync(page, "Show my key");

        await page.Locator("#api-key").WaitForAsync(new() { State = WaitForSelectorState.Attached });
        Assert.Single(await minter.RowsAsync<MailedCode>());
        Assert.True(await minter.AttendeeAsync(Ann) is { Name: "Ann A", OptedInAt: not null });
    }

    [Fact]
    public async Task A_refused_address_shows_by_itself_and_an_expired_code_has_a_way_on()
    {
        using var smtp = new PrivateSmtp();
        await using var minter = await TestMinter.StartAsync(await smtp.SetupAsync());
        var page = await Chromium.OpenAsync(minter.Url);
        await page.GotoAsync(Room.ClaimPage);

        await AskAsync(page, "unknown@example.org");

        await Expect(page.Locator("#mail")).ToContainTextAsync("refuses that address");
        await CheckAsync(page, "mail-refused");
        minter.Clock.Advance(CodeMails.Life);
        await page.ReloadAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "Ask for a new code" }).ClickAsync();
        await Expect(page.GetByLabel("Email", new() { Exact = true })).ToBeEmptyAsync();
    }

    [Fact]
    public async Task A_scanned_claim_that_finds_the_workshop_full_keeps_its_pass_and_form_until_there_is_a_place()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop => workshop with { MaxKeys = 1 });
        var room = await minter.Get<RoomCodeOperations>().ReadAsync(minter.Workshop);
        var page = await Chromium.OpenAsync(minter.Url);
        await page.GotoAsync($"{Room.ClaimPage}?pass={room.Pass}");
        await page.GetByLabel("Email", new() { Exact = true }).FillAsync(Ann);
        await page.GetByLabel("Name").FillAsync("Ann A");
        await minter.ClaimAsync("bob@example.org");

        await page.RunAndWaitForResponseAsync(() => PressAsync(page, "Get my key"), response => response.Status == 409);

        await Expect(page.Locator("#standing")).ToContainTextAsync("Every key has been claimed");
        await CheckAsync(page, "claim-filled-up");
        minter.Workshop = minter.Workshop with { MaxKeys = 2 };
        await Expect(page.Locator("#standing")).ToContainTextAsync("1 of 2 keys left");
        await Expect(page.GetByRole(AriaRole.Alert)).ToHaveCountAsync(0);
        await PressAsync(page, "Get my key");
        await page.WaitForURLAsync($"**{Room.KeyPage}");
        Assert.Equal("Ann A", (await minter.AttendeeAsync(Ann)).Name);
    }

    [Fact]
    public async Task A_wrong_code_is_in_view_on_a_small_phone()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                WelcomeMessage = string.Concat(Enumerable.Repeat("Bring a laptop.\n\n", 20)),
            }
        );
        var page = await Chromium.OpenAsync(minter.Url);
        await page.SetViewportSizeAsync(320, 480);
        await page.GotoAsync(Room.ClaimPage);

        await ClaimAsync(page, Ann, "0000");

        await Expect(page.GetByRole(AriaRole.Alert)).ToBeInViewportAsync(new() { Ratio = 1 });
        await CheckAsync(page, "claim-wrong-code");
    }

    private static async Task AskAsync(IPage page, string email)
    {
        await page.GetByLabel("Email", new() { Exact = true }).FillAsync(email);
        await PressAsync(page, "Email me a code");
    }
}
