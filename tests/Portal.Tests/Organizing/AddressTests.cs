using System.Net;
using Minter.Ledger.Auditing;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

public sealed class AddressTests
{
    private const string Page = "/admin/address";

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_tunnels_address_is_handed_out_outlives_a_restart_and_can_be_taken_back(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();

        var question = await organizer.PressAsync(Page, "Save", ("address", " Lab.Tunnel.example/ "));
        await organizer.PressAsync(question, "Use https");
        await minter.RestartAsync();
        organizer.Url = minter.Url;

        Assert.Equal(
            "https://lab.tunnel.example/v1",
            (await minter.ClaimAsync("attendee1@example.org")).Of("#base-url")
        );
        Assert.Equal("lab.tunnel.example", (await organizer.OpenAsync($"{Room.Dashboard}/projector")).Of("#short-url"));
        Assert.Contains(await minter.RowsAsync<AuditEntry>(), entry => entry.Detail == "https://lab.tunnel.example");

        await organizer.PressAsync(Page, "Save", ("address", ""));
        Assert.Equal($"{minter.Url}/v1", (await minter.ClaimAsync("attendee2@example.org")).Of("#base-url"));
    }

    [Theory]
    [InlineData("javascript://alert(1)")]
    [InlineData("https://user:secret@example.org")]
    [InlineData("https://example.org/llm")]
    [InlineData("two words")]
    public async Task What_is_no_origin_is_refused_and_stays_in_the_field(string typed)
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();

        var page = await organizer.PressAsync(Page, "Save", ("address", typed));

        Assert.Equal((HttpStatusCode.BadRequest, minter.Url), (page.Status, page.Of("#given")));
        Assert.Equal(typed, page.Document.QuerySelector("input[inputmode=url]")!.GetAttribute("value"));
    }

    [Theory]
    [InlineData("lab.test:8080", "http://lab.test:8080")]
    [InlineData("192.0.2.7:8080", "http://192.0.2.7:8080")]
    [InlineData("[2001:db8::1]:8080", "http://[2001:db8::1]:8080")]
    [InlineData("HTTPS://127.0.0.1:8080", "http://127.0.0.1:8080")]
    public async Task A_scheme_that_is_missing_or_contradicts_the_browsers_is_asked_for(string typed, string plain)
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();

        var question = await organizer.PressAsync(Page, "Save", ("address", typed));

        Assert.Equal(["Use https", "Use http"], question.All("#address-question button"));
        Assert.Equal(minter.Url, (await organizer.OpenAsync(Page)).Of("#given"));
        Assert.Equal(plain, (await organizer.PressAsync(question, "Use http")).Of("#given"));
    }

    [Fact]
    public async Task After_choosing_https_for_a_plain_server_everyone_can_still_sign_in()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var question = await organizer.PressAsync(Page, "Save", ("address", new Uri(minter.Url).Authority));
        await organizer.PressAsync(question, "Use https");

        using var afresh = await minter.OrganizerAsync();

        Assert.NotNull((await minter.ClaimAsync("attendee1@example.org")).Key);
        Assert.Equal(minter.Url, (await afresh.PressAsync(Page, "Save", ("address", ""))).Of("#given"));
    }

    [Theory]
    [InlineData("Accept", "text/html", false)]
    [InlineData("X-Forwarded-Proto", "https", true)]
    [InlineData("Sec-Fetch-Mode", "navigate", true)]
    public async Task Cookies_are_secure_only_for_a_request_that_shows_https(string header, string value, bool isSecure)
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        await organizer.PressAsync(Page, "Save", ("address", "https://lab.test:8080"));
        using var browser = minter.Client(null);
        browser.DefaultRequestHeaders.Host = "lab.test:8080";
        browser.DefaultRequestHeaders.Add(header, value);

        var cookie = (await browser.GetAsync("/admin/sign-in")).Headers.GetValues("Set-Cookie").Single();

        Assert.Equal(isSecure, cookie.Contains("; secure", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_typed_address_survives_a_fresh_sign_in_and_fills_in_nobody_elses_form()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        minter.Clock.Advance(TimeSpan.FromMinutes(11));
        using var other = await minter.OrganizerAsync();

        var signIn = await organizer.PressAsync(Page, "Save", ("address", "https://lab.test"));
        var link = signIn.Document.QuerySelector("input[name=returnUrl]")!.GetAttribute("value")!;
        var again = await organizer.PressAsync(signIn, "Sign in", ("key", TestMinter.AdminKey));

        foreach (var sent in new[] { link, $"{Page}?typed=https://lab.test" })
        {
            var page = await other.OpenAsync(sent);
            Assert.Equal((HttpStatusCode.OK, false), (page.Status, page.Html.Contains("lab.test")));
        }

        Assert.Equal("https://lab.test", (await organizer.PressAsync(again, "Yes, save")).Of("#given"));
    }

    [Fact]
    public async Task A_forwarded_host_is_never_handed_out()
    {
        await using var minter = await TestMinter.StartAsync();
        using var client = minter.Client(null);
        client.DefaultRequestHeaders.Add("X-Forwarded-Host", "other.example");

        var page = await Forms.SubmitAsync(
            client,
            Room.ClaimPage,
            ("email", "attendee1@example.org"),
            ("code", await minter.RoomCodeAsync())
        );

        Assert.Equal($"{minter.Url}/v1", Forms.TextOf(page, "id=\"base-url\""));
    }
}
