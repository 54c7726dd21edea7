using System.Net;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Routing;
using Minter.Ledger.Auditing;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Guards;

public sealed partial class AccessTests
{
    [Fact]
    public async Task No_attendee_reaches_an_admin_route_or_anothers_key()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor victim = minter.Visit(),
            attendee = minter.Visit();
        var secret = (await minter.ClaimAsync(victim, "victim@example.org")).Key!;
        var own = await minter.ClaimAsync(attendee, "organizer@example.org");
        var id = (await minter.AttendeeAsync("victim@example.org")).KeyId;
        var fields = new Dictionary<string, string>
        {
            ["form_token"] = own.Document.QuerySelector("[name=form_token]")!.GetAttribute("value")!,
            ["email"] = "victim@example.org",
            ["code"] = await minter.RoomCodeAsync(),
            ["display"] = Ledger.Keys.KeySecret.Mask(secret),
            ["id"] = id,
            ["key"] = own.Key!,
            ["amount"] = "1",
        };
        var routes = PageRoutes(minter, id);
        Assert.Contains(("POST", $"{Room.Dashboard}/attendees/{id}/recovery"), routes);

        foreach (var (method, path) in routes)
        {
            var page =
                method == "GET"
                    ? await attendee.OpenAsync($"{path}?id={id}&email=victim@example.org")
                    : await attendee.PostAsync(path, fields);
            Assert.DoesNotContain(secret[^40..], page.Html);
            Assert.True(page.Status < HttpStatusCode.InternalServerError, $"{method} {path}");
            Assert.True(
                !path.StartsWith("/admin", StringComparison.Ordinal) || page.Path == "/admin/sign-in",
                $"{method} {path}"
            );
        }

        Assert.Empty(await minter.RowsAsync<AuditEntry>());
        Assert.Equal(secret, (await victim.OpenAsync(Room.KeyPage)).Key);
    }

    [Fact]
    public async Task A_key_of_one_workshop_is_not_reached_through_another()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        minter.Workshop = minter.Workshop with { Slug = "other" };
        var key = (await minter.ClaimAsync(holder, "a@example.org")).Key;
        var elsewhere = (await minter.PageOfAsync("a@example.org")).Replace(
            "/lab/",
            "/other/",
            StringComparison.Ordinal
        );

        Assert.Equal("/w/other", (await holder.OpenAsync("/w/other/key")).Path);
        Assert.Null(
            (
                await holder.PressAsync(
                    "/w/other",
                    "Get my key",
                    ("email", "a@example.org"),
                    ("code", await minter.RoomCodeAsync())
                )
            ).Key
        );
        Assert.Equal(HttpStatusCode.NotFound, (await organizer.OpenAsync(elsewhere)).Status);
        Assert.Equal(key, (await holder.OpenAsync(Room.KeyPage)).Key);
    }

    [Fact]
    public async Task Every_form_is_refused_without_its_own_token()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor organizer = await minter.OrganizerAsync(),
            stranger = minter.Visit();
        await minter.ClaimAsync(organizer, "a@example.org");
        var foreign = (await stranger.OpenAsync("/link"))
            .Document.QuerySelector("[name=form_token]")!
            .GetAttribute("value")!;
        var forms = PageRoutes(minter, (await minter.AttendeeAsync("a@example.org")).KeyId)
            .FindAll(route => route.Method != "GET");
        Assert.Contains(("POST", "/admin/sign-out"), forms);

        foreach (var (_, path) in forms)
        {
            Assert.Equal(
                (path, "That form has expired"),
                (path, (await organizer.PostAsync(path, [new("amount", "1")])).Of("h1"))
            );
            Assert.Equal(
                (path, "That form has expired"),
                (path, (await organizer.PostAsync(path, [new("form_token", foreign)])).Of("h1"))
            );
        }

        Assert.Empty(await minter.RowsAsync<AuditEntry>());
    }

    [Fact]
    public async Task Markup_in_a_name_stays_text_on_every_page()
    {
        const string Name = "\"'></title><script>alert(1)</script><img src=x class=injected>";
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Name = Name,
                Event = Name,
                Models = [TestWorkshop.M with { Label = Name, Note = Name }],
            }
        );
        using var visitor = await minter.OrganizerAsync();
        var refused = await minter.ClaimAsync(visitor, "a@example.org", ("name", Name), ("code", Name));
        await minter.CallAsync((await minter.ClaimAsync(visitor, "a@example.org", ("name", Name))).Key);
        var detail = await visitor.PressAsync(await minter.PageOfAsync("a@example.org"), "Disable");

        Assert.Equal(Name, refused.Document.QuerySelector("[name=name]")!.GetAttribute("value"));
        Assert.Equal((Name, Name), (detail.Of("h1"), (await visitor.OpenAsync(Room.Dashboard)).Of(".who a")));
        foreach (
            var (_, path) in PageRoutes(minter, (await minter.AttendeeAsync("a@example.org")).KeyId)
                .Where(route => route.Method == "GET")
        )
        {
            var page = await visitor.OpenAsync(
                $"{path}?q={Uri.EscapeDataString(Name)}&code={Uri.EscapeDataString(Name)}"
            );
            Assert.True(
                page.Response.Content.Headers.ContentType?.MediaType != "text/html"
                    || page.All(".injected, script:not([src])").Count == 0,
                path
            );
        }
    }

    /// <summary>Every registered page, so that a new one is tested without being listed.</summary>
    private static List<(string Method, string Path)> PageRoutes(TestMinter minter, string keyId) =>
        [
            .. from endpoint in minter.Get<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>()
            let pattern = endpoint.RoutePattern.RawText!
            where
                pattern.StartsWith("/admin", StringComparison.Ordinal)
                || endpoint.Metadata.GetMetadata<IAntiforgeryMetadata>() is not null
            from method in endpoint.Metadata.GetRequiredMetadata<IHttpMethodMetadata>().HttpMethods
            select (
                method,
                Parameter().Replace(pattern.Replace("{slug}", TestWorkshop.Slug, StringComparison.Ordinal), keyId)
                    is { Length: > 1 } path
                    ? path.TrimEnd('/')
                    : "/"
            ),
        ];

    [GeneratedRegex(@"\{[^}]+\}")]
    private static partial Regex Parameter();
}
