using System.Net;
using Minter.Ledger.People;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Holders;

public sealed class TakingBackTests
{
    [Fact]
    public async Task Replacing_a_key_cuts_off_other_browsers_and_a_pending_link()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor owner = minter.Visit(),
            other = minter.Visit(),
            late = minter.Visit();
        var before = await minter.ClaimAsync(owner, "a@example.org");
        var stolen = await other.PressAsync(await LinkAsync(owner), "Show my key");
        var pending = await LinkAsync(other);

        var after = await owner.PressAsync(before, "Replace my key");

        Assert.Equal(before.Key, stolen.Key);
        Assert.Null((await other.OpenAsync(Room.KeyPage)).Key);
        Assert.Equal(HttpStatusCode.Forbidden, (await late.PressAsync(pending, "Show my key")).Status);
        Assert.Equal("ok", await minter.CallAsync(after.Key));
    }

    [Fact]
    public async Task Rotating_a_key_cuts_off_every_browser_and_link_until_the_organizer_makes_another()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor visitor = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        await minter.ClaimAsync(visitor, "a@example.org");
        var (pending, keyPage) = (await LinkAsync(visitor), await minter.PageOfAsync("a@example.org"));

        var rotated = await organizer.PressAsync(keyPage, "Rotate secret");

        Assert.Equal(HttpStatusCode.Gone, (await visitor.OpenAsync(Room.KeyPage)).Status);
        Assert.Equal(HttpStatusCode.Forbidden, (await visitor.PressAsync(pending, "Show my key")).Status);
        Assert.Equal("ok", await minter.CallAsync(rotated.Key));

        var recovered = await visitor.PressAsync(
            (await organizer.PressAsync(keyPage, "Make a recovery link")).Of("#link")!,
            "Show my key"
        );
        Assert.Null(recovered.Key);
        Assert.Contains("has given it a new secret", recovered.Text);
        Assert.Equal("ok", await minter.CallAsync((await visitor.PressAsync(recovered, "Replace my key")).Key));
    }

    [Fact]
    public async Task A_key_can_be_replaced_five_times_at_once_and_then_every_ten_minutes()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = minter.Visit();
        var page = await minter.ClaimAsync(visitor, "a@example.org");
        for (var count = 0; count < 5; count++)
        {
            page = await visitor.PressAsync(page, "Replace my key");
        }

        var refused = await visitor.PressAsync(page, "Replace my key");

        Assert.Equal(HttpStatusCode.TooManyRequests, refused.Status);
        Assert.Contains("Try again in 10 minutes", refused.Text);
        Assert.Equal("ok", await minter.CallAsync(page.Key));
        minter.Clock.Advance(TimeSpan.FromMinutes(10));
        page = await visitor.PressAsync(page, "Replace my key");
        Assert.Equal(HttpStatusCode.TooManyRequests, (await visitor.PressAsync(page, "Replace my key")).Status);
    }

    [Fact]
    public async Task A_key_is_shown_in_its_latest_twenty_browsers()
    {
        await using var minter = await TestMinter.StartAsync();
        List<Visitor> browsers = [minter.Visit()];
        var key = (await minter.ClaimAsync(browsers[0], "a@example.org")).Key;
        while (browsers.Count < 21)
        {
            minter.Clock.Advance(TimeSpan.FromSeconds(1));
            browsers.Add(minter.Visit());
            await browsers[^1].PressAsync(await LinkAsync(browsers[^2]), "Show my key");
        }

        Assert.Equal(20, (await minter.RowsAsync<AttendeeBrowser>()).Count);
        Assert.Equal("Your key is shown in too many browsers", (await browsers[0].OpenAsync(Room.KeyPage)).Of("h1"));
        Assert.Equal(key, (await browsers[1].OpenAsync(Room.KeyPage)).Key);
        browsers.ForEach(browser => browser.Dispose());
    }

    private static async Task<string> LinkAsync(Visitor holder) =>
        (await holder.PressAsync(Room.KeyPage, "Use on another device")).Of("#link")!;
}
