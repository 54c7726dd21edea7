using Minter.Ledger.SignIn;
using Minter.Tests.Api.Minting.Fakes;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class MintJourneyTests : BrowserTest
{
    [Fact]
    public async Task A_key_goes_from_the_queue_through_unbound_and_a_retry_to_bound()
    {
        await using var rig = await MintRig.StartAsync("openrouter", workshop: workshop =>
            workshop with
            {
                MaxKeys = 40,
            }
        );
        rig.Fake.Fail(Call.Create, Fault.RateLimit);
        rig.Fake.Fail(Call.Bind, Fault.ServerError, times: int.MaxValue);
        var attendee = await Chromium.OpenAsync(rig.Minter.Url);
        await attendee.GotoAsync(Room.ClaimPage);
        await ClaimAsync(attendee, "ada@example.org", await rig.Minter.RoomCodeAsync());
        await Expect(attendee.Locator("#queue")).ToContainTextAsync("Expect to wait about 2 minutes");
        await CheckAsync(attendee, "mint-queue");

        rig.Minter.Clock.Advance(TimeSpan.FromSeconds(90));
        await Expect(attendee.Locator("#base-url")).ToHaveTextAsync(rig.Fake.BaseUrl);
        var key = Assert.Single(rig.Fake.Keys);
        Assert.Equal((key.Secret, null), (await attendee.InnerTextAsync("#api-key"), key.GuardrailId));
        await PressAsync(attendee, "curl");
        await Expect(attendee.Locator("#in-code .snippet:visible"))
            .ToContainTextAsync($"{rig.Fake.BaseUrl}/chat/completions");
        await CheckAsync(attendee, "mint-key");
        await attendee.CloseAsync();

        var organizer = await Chromium.OpenAsync(rig.Minter.Url);
        var unbound = organizer.GetByText("Unbound", new() { Exact = true });
        (rig.Fake.Credits, key.Used) = (60, 0.5m);
        await rig.Minter.Get<SignInBook>().NoteRefusalAsync("example.com is not in the allowed_email_domains of lab.");
        await SignInAsync(organizer, Room.Dashboard);
        await PressAsync(organizer, "Sync now");
        await Expect(organizer.Locator("#account-balance")).ToHaveTextAsync("$59.50");
        await organizer.GotoAsync(Room.Dashboard);
        await Expect(unbound).ToBeVisibleAsync();
        await CheckAsync(organizer, "mint-dashboard");
        await CheckAsync(organizer, "mint-key-detail", await rig.Minter.PageOfAsync("ada@example.org"));
        await Expect(organizer.GetByText(key.Label)).ToBeVisibleAsync();
        await CheckAsync(organizer, "minting", $"{Room.Dashboard}/minting");
        await Expect(unbound).ToBeVisibleAsync();

        // The clock stands still, so only the button can cause another try.
        rig.Fake.Heal();
        await PressAsync(organizer, "Retry now");
        await Expect(organizer.GetByText("Every key is bound to the guardrail")).ToBeVisibleAsync();
        await Expect(unbound).ToHaveCountAsync(0);
        Assert.Equal(Assert.Single(((FakeOpenRouter)rig.Fake).Guardrails).Id, key.GuardrailId);
    }

    [Fact]
    public async Task A_stray_that_the_provider_cannot_remove_is_flagged_until_the_organizer_has_dealt_with_it()
    {
        await using var rig = await MintRig.StartAsync("imagerouter");
        rig.Fake.Fail(Call.Create, Fault.ServerErrorAfterEffect);
        var page = await Chromium.OpenAsync(rig.Minter.Url);
        await SignInAsync(page, $"{Room.Dashboard}/keys/new");
        await page.GetByLabel("Name").FillAsync("Speaker");
        await PressAsync(page, "Create key");
        await Expect(page.GetByText("has not made the key yet")).ToBeVisibleAsync();
        await rig.UntilAsync(() => rig.Fake.Keys.Count == 2);
        await PressAsync(page, "Check again");
        await Expect(page.Locator("#api-key")).ToHaveTextAsync(rig.Fake.Keys[1].Secret);

        await CheckAsync(page, "minting-strays", $"{Room.Dashboard}/minting");
        await Expect(page.Locator("#strays")).ToContainTextAsync(rig.Fake.Keys[0].Label);
        await PressAsync(page, "I have dealt with these");
        await Expect(page.Locator("#strays")).ToHaveCountAsync(0);
    }
}
