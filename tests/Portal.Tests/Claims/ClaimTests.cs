using Minter.Ledger.People;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Claims;

public sealed class ClaimTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_form_sent_many_times_at_once_gives_one_key_and_shows_it_every_time(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        using var visitor = minter.Visit();
        var (form, code) = (await visitor.OpenAsync(Room.ClaimPage), await minter.RoomCodeAsync());

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 20)
                .Select(index =>
                {
                    visitor.Url = (index % 2 == 0 ? minter : second ?? minter).Url;
                    return visitor.PressAsync(form, "Get my key", ("email", "a@example.org"), ("code", code));
                })
        );

        Assert.Equal("ok", await minter.CallAsync(Assert.Single(answers.Select(answer => answer.Key).Distinct())));
        Assert.Equal(1, await minter.KeyCountAsync());
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Spellings_of_one_email_in_many_browsers_get_one_key_which_only_the_first_sees(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        string[] spellings =
        [
            "some.one@gmail.com",
            "SomeOne@Gmail.com",
            "someone+lab@gmail.com",
            "s.o.m.e.one@googlemail.com",
            " someone@gmail.com ",
        ];

        var answers = await Task.WhenAll(
            spellings.Select((email, index) => (index % 2 == 0 ? minter : second ?? minter).ClaimAsync(email))
        );

        Assert.Single(answers, answer => answer.Html.Contains("mnt_", StringComparison.Ordinal));
        Assert.Equal(4, answers.Count(answer => answer.Text.Contains("already has a key", StringComparison.Ordinal)));
        Assert.Equal(1, await minter.KeyCountAsync());
    }

    [Theory]
    [InlineData("A.B+x@Example.org", "a.b@example.org")]
    [InlineData("a.b+x+y@GoogleMail.com", "ab@gmail.com")]
    [InlineData("o'neil@example.org", "o'neil@example.org")]
    [InlineData("Zoe\u0308@bücher.example", "zoë@xn--bcher-kva.example")]
    [InlineData("a@b@example.org", null)]
    [InlineData("a@example", null)]
    [InlineData("a@example.org.", null)]
    [InlineData("a@", null)]
    [InlineData("+x@example.org", null)]
    [InlineData("a\u200b@example.org", null)]
    [InlineData("Name <a@example.org>", null)]
    public void Emails_are_compared_normalized(string given, string? normalized) =>
        Assert.Equal(normalized, EmailAddress.Parse(given)?.Normalized);

    [Fact]
    public async Task A_mistake_is_named_and_loses_nothing_that_was_typed()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                AllowedEmailDomains = ["example.org"],
            }
        );
        (string Email, (string, string) Other, string Field, string Says)[] mistakes =
        [
            ("nobody", ("name", "N"), "email", "not an email address"),
            ("a@example.com", ("name", "N"), "email", "for addresses at example.org"),
            ("a@example.org.example.com", ("name", "N"), "email", "for addresses at example.org"),
            ("a@notexample.org", ("name", "N"), "email", "for addresses at example.org"),
            ("a@example.org", ("name", new('n', 101)), "name", "100 characters"),
            ("a@example.org", ("code", ""), "code", "not the room code"),
        ];

        foreach (var (email, other, field, says) in mistakes)
        {
            var page = await minter.ClaimAsync(email, other, ("opt_in", "yes"));
            Assert.Contains(says, page.Of("[role=alert]"));
            Assert.Equal(field, page.Document.QuerySelector("[aria-invalid]")!.GetAttribute("name"));
            Assert.Equal(email, page.Document.QuerySelector("[name=email]")!.GetAttribute("value"));
            Assert.NotNull(page.Document.QuerySelector("[name=opt_in][checked]"));
        }

        Assert.Equal(0, await minter.KeyCountAsync());
        Assert.NotNull((await minter.ClaimAsync("a@EXAMPLE.org")).Key);
    }

    [Fact]
    public async Task The_attendee_is_kept_and_consent_is_given_only_by_ticking()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = minter.Visit();
        await minter.ClaimAsync("silent@example.org");
        await minter.ClaimAsync(visitor, "Keen@example.org", ("name", " Keen\u202E One "), ("opt_in", "yes"));
        minter.Clock.Advance(TimeSpan.FromHours(1));
        var page = await visitor.OpenAsync(Room.ClaimPage);

        var keen = await minter.AttendeeAsync("Keen@example.org");
        Assert.Null((await minter.AttendeeAsync("silent@example.org")).OptedInAt);
        Assert.Equal(("Keen One", "room-code", "lab"), (keen.Name, keen.Provider, keen.Workshop));
        Assert.Equal(
            (TestClock.DefaultStart, TestClock.DefaultStart.AddHours(1), TestClock.DefaultStart),
            (keen.FirstSeenAt, keen.LastSeenAt, keen.OptedInAt)
        );

        await visitor.PressAsync(page, "Save", ("opt_in", ""));
        Assert.Null((await minter.AttendeeAsync("Keen@example.org")).OptedInAt);
    }
}
