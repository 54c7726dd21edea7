using System.Net;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Claims;

public sealed class RoomCodeTests
{
    [Fact]
    public async Task A_guessing_browser_is_stopped_and_the_room_is_not()
    {
        await using var minter = await TestMinter.StartAsync();
        using var guesser = minter.Visit();
        for (var guess = 0; guess < GuessLimit.WrongPerBrowser; guess++)
        {
            Assert.Equal(
                HttpStatusCode.Forbidden,
                (await minter.ClaimAsync(guesser, "g@example.org", ("code", $"guess{guess}"))).Status
            );
        }

        Assert.Equal(HttpStatusCode.TooManyRequests, (await minter.ClaimAsync(guesser, "g@example.org")).Status);
        Assert.NotNull(
            (
                await minter.ClaimAsync(
                    "a@example.org",
                    ("code", (await minter.RoomCodeAsync()).ToLowerInvariant().Replace('-', ' '))
                )
            ).Key
        );
        minter.Clock.Advance(GuessLimit.Window);
        Assert.NotNull((await minter.ClaimAsync(guesser, "g@example.org")).Key);
    }

    [Fact]
    public async Task Guessing_from_ever_new_browsers_is_slowed_to_a_fixed_rate_and_right_codes_still_pass()
    {
        var timers = new HeldTimers();
        var limit = new GuessLimit(timers);

        var flood = Enumerable
            .Range(0, 5000)
            .Select(browser => limit.JudgeAsync("lab", $"{browser}", isRight: false))
            .ToList();

        Assert.Equal(GuessLimit.MaxWaiting, flood.Count(guess => !guess.IsCompleted));
        Assert.Equal(Guess.Crowded, await limit.JudgeAsync("lab", "lucky", isRight: true));
        Assert.Equal(Guess.Right, await limit.JudgeAsync("another", "honest", isRight: true));
        timers.Fire();
        Assert.Equal(
            GuessLimit.WrongBeforeSlowing + GuessLimit.MaxWaiting,
            (await Task.WhenAll(flood)).Count(guess => guess == Guess.Wrong)
        );

        var honest = limit.JudgeAsync("lab", "honest", isRight: true);
        Assert.False(honest.IsCompleted);
        timers.Fire();
        Assert.Equal(Guess.Right, await honest);
    }

    [Fact]
    public async Task The_qr_link_needs_no_code_and_works_where_typing_is_stopped()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor organizer = await minter.OrganizerAsync(),
            phone = minter.Visit();
        for (var guess = 0; guess < GuessLimit.WrongPerBrowser; guess++)
        {
            await minter.ClaimAsync(phone, "a@example.org", ("code", "wrong"));
        }

        var form = await phone.OpenAsync(await QrLinkAsync(organizer));

        Assert.Null(form.Of("[name=code]"));
        Assert.NotNull((await phone.PressAsync(form, "Get my key", ("email", "a@example.org"))).Key);
    }

    [Fact]
    public async Task Changing_the_code_ends_the_old_code_and_the_old_qr_link()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor organizer = await minter.OrganizerAsync(),
            phone = minter.Visit();
        var (old, scanned) = (await minter.RoomCodeAsync(), await phone.OpenAsync(await QrLinkAsync(organizer)));

        var weak = await organizer.PressAsync(Room.Controls, "Change code", ("code", "duck"));
        Assert.Equal(old, weak.Of("#room-code"));
        Assert.Contains("8 to 24", weak.Of("[role=alert]"));
        Assert.Equal(
            "RUBBER DUCK",
            (await organizer.PressAsync(Room.Controls, "Change code", ("code", "rubber duck"))).Of("#room-code")
        );

        Assert.Null((await minter.ClaimAsync("a@example.org", ("code", old))).Key);
        var stale = await phone.PressAsync(scanned, "Get my key", ("email", "a@example.org"));
        Assert.Contains("has changed since you scanned it", stale.Text);
        Assert.NotNull((await phone.PressAsync(stale, "Get my key", ("code", "rubberduck"))).Key);
        Assert.Matches(
            "^[2-9B-Z]{4}-[2-9B-Z]{4}$",
            (await organizer.PressAsync(Room.Controls, "Change code")).Of("#room-code")
        );
    }

    private static async Task<string> QrLinkAsync(Visitor organizer) =>
        (await organizer.OpenAsync($"{Room.Dashboard}/projector"))
            .Document.QuerySelector(".qr")!
            .GetAttribute("data-url")!;
}
