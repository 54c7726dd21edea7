using System.Net;
using Minter.Ledger.SignIn;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

/// <summary>Against a fake that answers as the documents of Microsoft Entra and Google describe.</summary>
public sealed class IssuerTests
{
    private const string AdminKeys = "/admin/admin-keys";

    [Theory]
    [InlineData("false")]
    [InlineData("true")]
    public async Task An_email_counts_with_either_signal_or_from_a_trusted_issuer_and_each_refusal_is_on_the_dashboard(
        string trusts
    )
    {
        await using var entra = new FakeIssuer(FakeIssuer.Entra);
        var setup = await entra.StartAsync();
        setup.Variables["MINTER_OIDC_TRUST_EMAILS"] = trusts;
        await using var minter = await TestMinter.StartAsync(setup);
        using var organizer = await minter.OrganizerAsync();
        (string Claims, string? Reason)[] cases =
        [
            (""" "email":"a@example.org","xms_edov":true """, null),
            (""" "email":"b@example.org","xms_edov":"1" """, null),
            (""" "email":"c@example.org" """, trusts == "true" ? null : "add xms_edov"),
            (
                """ "email":"d@example.org","xms_edov":false """,
                trusts == "true" ? null : "1 time, last at 14 Apr, 10:00 UTC The OIDC provider says"
            ),
            (""" "email":"e@example.org","email_verified":false """, trusts == "true" ? null : "2 times"),
            (""" "preferred_username":"f@example.org" """, "sent no email"),
        ];
        foreach (var (claims, reason) in cases)
        {
            using var attendee = minter.Visit();
            entra.Claims = claims;
            var page = await attendee.PressAsync(Room.ClaimPage, FakeIssuer.Button);
            Assert.Equal(reason is null ? "Your key" : "Your email is not verified", page.Of("h1"));
            Assert.Contains(reason ?? "", (await organizer.OpenAsync(Room.Dashboard)).Of("#refused-sign-ins"));
        }

        entra.ClientSecret = "another";
        using var late = minter.Visit();
        await late.PressAsync(Room.ClaimPage, FakeIssuer.Button);
        var shown = (await organizer.OpenAsync("/admin")).Of("#refused-sign-ins");
        Assert.Contains("client id or secret", shown);
        Assert.Contains("A sign-in was refused. The OIDC provider sent no email", $"{minter.Log}");
        Assert.DoesNotContain("@example.org", shown + minter.Log);
    }

    [Theory]
    [InlineData(FakeIssuer.Google, "select_account")]
    [InlineData(FakeIssuer.Entra, "select_account")]
    [InlineData("https://id.example.org", "login")]
    public async Task After_a_wrong_account_the_provider_is_asked_to_offer_another(string name, string prompt)
    {
        await using var issuer = new FakeIssuer(name)
        {
            Claims = """ "email":"a@example.com","email_verified":true """,
        };
        await using var minter = await TestMinter.StartAsync(
            await issuer.StartAsync() with
            {
                Workshop = workshop => workshop with { AllowedEmailDomains = ["example.org"] },
            }
        );
        using var visitor = minter.Visit();
        var refused = await visitor.PressAsync(Room.ClaimPage, FakeIssuer.Button);
        Assert.Equal((HttpStatusCode.Forbidden, null), (refused.Status, issuer.Asked.GetValueOrDefault("prompt")));
        Assert.Contains(
            "example.com is not in the allowed_email_domains",
            Assert.Single(await minter.RowsAsync<SignInRefusal>()).Reason
        );

        issuer.Claims = """ "email":"a@example.org","email_verified":true """;
        Assert.Equal(
            ("Your key", prompt),
            ((await visitor.PressAsync(refused, FakeIssuer.Button)).Of("h1"), issuer.Asked["prompt"])
        );

        Assert.Contains("is not in MINTER_ADMINS", (await visitor.PressAsync("/admin", FakeIssuer.Button)).Text);
        Assert.DoesNotContain("prompt", issuer.Asked.Keys);
        await visitor.PressAsync("/admin", FakeIssuer.Button);
        Assert.Equal(prompt, issuer.Asked["prompt"]);
    }

    [Theory]
    [InlineData(FakeIssuer.Google, null)]
    [InlineData(FakeIssuer.Entra, "login")]
    public async Task An_admin_key_needs_a_recent_auth_time_or_the_root_key(string name, string? prompt)
    {
        const string Organizer = """ "email":"organizer@example.org","email_verified":true """;
        await using var issuer = new FakeIssuer(name) { Claims = Organizer };
        await using var minter = await TestMinter.StartAsync(await issuer.StartAsync());
        using var visitor = minter.Visit();
        await visitor.PressAsync("/admin", FakeIssuer.Button);
        Assert.Equal(HttpStatusCode.Forbidden, await CreateAsync());

        foreach (var (minutesAgo, status) in new[] { (30 * 24 * 60, 403), (-60, 403), (2, 200), (11, 403) })
        {
            issuer.Claims =
                $"{Organizer},\"auth_time\":{minter.Clock.GetUtcNow().AddMinutes(-minutesAgo).ToUnixTimeSeconds()}";
            Assert.Equal("/admin", (await visitor.PressAsync("/admin/sign-in", FakeIssuer.Button)).Path);
            Assert.Equal((prompt, "0"), (issuer.Asked.GetValueOrDefault("prompt"), issuer.Asked["max_age"]));
            Assert.Equal(status, (int)await CreateAsync());
        }

        Assert.Contains("sign in with the root admin key", (await visitor.OpenAsync(AdminKeys)).Text);
        await visitor.PressAsync("/admin/sign-in", "Sign in", ("key", TestMinter.AdminKey));
        Assert.Equal(HttpStatusCode.OK, await CreateAsync());

        async Task<HttpStatusCode> CreateAsync()
        {
            var token = (await visitor.OpenAsync(AdminKeys))
                .Document.QuerySelector("[name=form_token]")!
                .GetAttribute("value")!;
            return (
                await visitor.PostAsync(
                    AdminKeys,
                    [new("form_token", token), new("name", "script"), new("scope", "read")]
                )
            ).Status;
        }
    }

    [Fact]
    public async Task The_latest_twenty_reasons_are_kept_for_a_day()
    {
        await using var minter = await TestMinter.StartAsync();
        var book = minter.Get<SignInBook>();
        for (var reason = 10; reason < 35; reason++)
        {
            minter.Clock.Advance(TimeSpan.FromSeconds(1));
            await book.NoteRefusalAsync($"{reason}");
        }

        Assert.Equal(
            Enumerable.Range(15, 20).Select(reason => $"{reason}"),
            (await book.RefusalsAsync()).Select(kept => kept.Reason)
        );
        minter.Clock.Advance(TimeSpan.FromDays(1));
        Assert.Empty(await book.RefusalsAsync());
    }
}
