using System.Net;
using Minter.Ledger.Auditing;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

public sealed class OidcTests
{
    [Fact]
    public async Task A_verified_email_of_an_allowed_domain_gets_one_key_in_every_browser_even_after_claims_close()
    {
        await using var oidc = await OidcServer.StartAsync();
        await using var minter = await TestMinter.StartAsync(
            oidc.Setup() with
            {
                Workshop = workshop => workshop with { AllowedEmailDomains = ["example.org"] },
            }
        );
        using Visitor first = minter.Visit(),
            second = minter.Visit(),
            unverified = minter.Visit(),
            outsider = minter.Visit(),
            typist = minter.Visit();

        var key = (await OidcServer.SignInAsync(first, Room.ClaimPage, "a@example.org", ("opt_in", "yes"))).Key;
        Assert.Contains(
            "Your email is not verified",
            (await OidcServer.SignInAsync(unverified, Room.ClaimPage, "unverified@example.org")).Text
        );
        Assert.Contains(
            "for addresses at example.org",
            (await OidcServer.SignInAsync(outsider, Room.ClaimPage, "a@example.com")).Text
        );
        var typed = await typist.PressAsync(
            Room.ClaimPage,
            OidcServer.Button,
            ("email", "b@example.org"),
            ("code", await minter.RoomCodeAsync()),
            ("provider", "room-code")
        );
        Assert.Contains("takes no room code", typed.Text);
        minter.Workshop = minter.Workshop with { ClaimsCloseAt = TestClock.DefaultStart };

        Assert.Equal("ok", await minter.CallAsync(key));
        Assert.Equal(key, (await OidcServer.SignInAsync(second, Room.ClaimPage, "a@example.org")).Key);
        var attendee = await minter.AttendeeAsync("a@example.org");
        Assert.Equal(
            (oidc.Issuer, "a@example.org", "Name of a", TestClock.DefaultStart),
            (attendee.Provider, attendee.Subject, attendee.Name, attendee.OptedInAt)
        );
        Assert.Equal(1, await minter.KeyCountAsync());

        // The provider still has the wrong account's session, and shows its form all the same.
        Assert.Contains("Sign-in", (await outsider.PressAsync(Room.ClaimPage, OidcServer.Button)).All("button"));
    }

    [Fact]
    public async Task The_owner_of_an_email_takes_its_key_from_whoever_typed_it_and_not_the_other_way()
    {
        await using var oidc = await OidcServer.StartAsync();
        var setup = oidc.Setup();
        setup.Variables["MINTER_SIGN_IN"] = "oidc, room-code";
        await using var minter = await TestMinter.StartAsync(setup);
        using Visitor other = minter.Visit(),
            owner = minter.Visit();
        var taken = (await minter.ClaimAsync(other, "a@example.org", ("opt_in", "yes"))).Key;

        var own = (await OidcServer.SignInAsync(owner, Room.ClaimPage, "a@example.org")).Key;

        Assert.Equal(("ok", "key_revoked"), (await minter.CallAsync(own), await minter.CallAsync(taken)));
        Assert.Null((await minter.AttendeeAsync("a@example.org")).OptedInAt);
        Assert.Equal(HttpStatusCode.Conflict, (await minter.ClaimAsync(other, "a@example.org")).Status);
    }

    [Fact]
    public async Task Only_listed_emails_are_organizers_and_only_while_the_list_stands()
    {
        await using var oidc = await OidcServer.StartAsync();
        var setup = oidc.Setup();
        await using var minter = await TestMinter.StartAsync(setup);
        foreach (var email in new[] { "a@example.org", "organizer+x@example.org" })
        {
            using var stranger = minter.Visit();
            Assert.Contains("is not in MINTER_ADMINS", (await OidcServer.SignInAsync(stranger, "/admin", email)).Text);
            Assert.Equal("/admin/sign-in", (await stranger.OpenAsync("/admin")).Path);
        }

        using var organizer = minter.Visit();
        await organizer.PressAsync(
            await OidcServer.SignInAsync(organizer, Room.Dashboard, "organizer@example.org"),
            "Pause workshop"
        );
        Assert.Equal("organizer@example.org", Assert.Single(await minter.RowsAsync<AuditEntry>()).Actor);

        // Signing in again goes through the provider's form, though the provider still has a session.
        Assert.Equal(
            "/admin",
            (await OidcServer.SignInAsync(organizer, "/admin/sign-in", "organizer@example.org")).Path
        );

        minter.Clock.Set(TimeProvider.System.GetUtcNow());
        Assert.Contains("Create admin key", (await organizer.OpenAsync("/admin/admin-keys")).All("button"));

        setup.Variables["MINTER_ADMINS"] = "second@example.org";
        await minter.RestartAsync();
        Assert.Equal("/admin/sign-in", (await organizer.OpenAsync("/admin")).Path);
    }

    [Fact]
    public async Task A_cancelled_stray_or_unanswered_sign_in_is_explained()
    {
        var oidc = await OidcServer.StartAsync();
        await using var minter = await TestMinter.StartAsync(oidc.Setup());
        using var visitor = minter.Visit();
        await using (oidc)
        {
            var cancel = (await visitor.PressAsync(Room.ClaimPage, OidcServer.Button))
                .Document.QuerySelector("a[href$=abort]")!
                .GetAttribute("href")!;
            var cancelled = await visitor.OpenAsync(new Uri(new(oidc.Issuer), cancel).ToString());
            Assert.Equal(
                ("The sign-in did not finish", Room.ClaimPage),
                (cancelled.Of("h1"), cancelled.Document.QuerySelector("main a")!.GetAttribute("href"))
            );
            Assert.Equal(
                "The sign-in did not finish",
                (await visitor.OpenAsync("/signin-oidc?code=x&state=y")).Of("h1")
            );
            Assert.Equal(Room.ClaimPage, (await visitor.OpenAsync($"{Room.ClaimPage}/signed-in")).Path);
        }

        await minter.RestartAsync();
        Assert.Equal(
            "Example ID is not answering",
            (await visitor.PressAsync(Room.ClaimPage, OidcServer.Button)).Of("h1")
        );
    }

    [Fact]
    public async Task A_provider_that_is_half_set_up_is_named_and_does_not_fall_back_to_the_room_code()
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Variables = new() { ["MINTER_OIDC_CLIENT_ID"] = "minter", ["MINTER_GITHUB_CLIENT_ID"] = "id" },
            }
        );
        using var organizer = await minter.OrganizerAsync();

        var warnings = (await organizer.OpenAsync("/admin")).Of("#warnings");

        Assert.All(["MINTER_OIDC_ISSUER", "MINTER_GITHUB_CLIENT_SECRET"], name => Assert.Contains(name, warnings));
        Assert.Contains("Sign-in is not set up correctly", (await organizer.OpenAsync(Room.ClaimPage)).Text);
    }
}
