using System.Net;
using Minter.Ledger.Keys;
using Minter.Ledger.Rosters;
using Minter.Ledger.Workshops;
using Minter.Tests.Portal.Harness;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.Claims;

public sealed class RosterTests
{
    private const string Class =
        "email,name,group,budget\nattendee1@example.org,Attendee One,Red/1,5\nattendee2@example.org,=Two,red/1,\n";

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Only_people_on_it_claim_on_its_terms_and_a_new_one_leaves_their_keys_alone(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var admin = minter.Client(TestMinter.AdminKey);
        Assert.Equal(HttpStatusCode.OK, (await minter.PutRosterAsync(Class)).StatusCode);

        Assert.Contains(
            "is not on this workshop's roster",
            (await minter.ClaimAsync("attendee3@example.org")).Text,
            StringComparison.Ordinal
        );
        var secret = (await minter.ClaimAsync("Attendee1@example.org")).Key;
        var listed = (await admin.GetAsync("/api/v1/workshops/lab/roster").JsonAsync())["data"]!.AsArray();
        Assert.Equal(
            [("Attendee One", true), ("=Two", false)],
            listed.Select(person => ((string)person!["name"]!, person["key_id"] is not null))
        );

        Assert.Contains(
            "Row 2",
            await (await minter.PutRosterAsync("email\nnobody")).Content.ReadAsStringAsync(),
            StringComparison.Ordinal
        );
        Assert.Equal(2, (await minter.RowsAsync<RosterRow>()).Count);
        await minter.PutRosterAsync("email,group\nattendee3@example.org,Blue");
        var key = Assert.Single(await minter.RowsAsync<KeyRow>());
        Assert.Equal(
            ("Attendee One", "Red/1", Usd(5), "ok"),
            (key.Name, key.GroupName, key.LimitNanos, await minter.CallAsync(secret))
        );
        Assert.Null((await minter.ClaimAsync("attendee2@example.org")).Key);

        await minter.PutRosterAsync("");
        Assert.NotNull((await minter.ClaimAsync("attendee2@example.org")).Key);
    }

    [Fact]
    public async Task Erasing_the_last_person_keeps_the_workshop_closed_and_an_upload_does_not_bring_them_back()
    {
        const string One = "email,name\nattendee1@example.org,Attendee One";
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        await minter.PutRosterAsync(One);
        await minter.ClaimAsync("attendee1@example.org");
        var page = await organizer.OpenAsync(await minter.PageOfAsync("attendee1@example.org"));

        await organizer.PressAsync(page, page.All("form[action$=erase] button").Single());
        Assert.DoesNotContain(
            "ttendee",
            $"{Assert.Single(await minter.RowsAsync<RosterRow>())}",
            StringComparison.Ordinal
        );
        await minter.PutRosterAsync(One);

        Assert.DoesNotContain(
            "ttendee",
            $"{Assert.Single(await minter.RowsAsync<RosterRow>())}",
            StringComparison.Ordinal
        );
        Assert.Null((await minter.ClaimAsync("attendee2@example.org")).Key);
    }

    [Fact]
    public async Task Mint_mode_takes_a_roster_and_says_that_it_has_no_groups()
    {
        await using var minter = await TestMinter.StartAsync(Store.Embedded, workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { Preset = ProviderPreset.OpenRouter, Mode = WorkshopMode.Mint },
            }
        );
        using var admin = minter.Client(TestMinter.AdminKey);

        HttpResponseMessage[] refusals =
        [
            await minter.PutRosterAsync(Class),
            await admin.PutAsync("/api/v1/workshops/lab/groups/Red", Http.Json("""{"limit_usd":1}""")),
            await admin.PostJsonAsync("/api/v1/keys", """{"name":"a key","group":"Red"}"""),
        ];

        foreach (var refusal in refusals)
        {
            Assert.Contains(
                "has no budget that keys share",
                await refusal.Content.ReadAsStringAsync(),
                StringComparison.Ordinal
            );
        }

        Assert.Equal(HttpStatusCode.OK, (await minter.PutRosterAsync("email\nattendee1@example.org")).StatusCode);
    }

    [Fact]
    public async Task A_holder_cannot_take_another_name_from_the_roster()
    {
        await using var minter = await TestMinter.StartAsync();
        await minter.PutRosterAsync(Class);
        using var holder = minter.Visit();

        var page = await holder.PressAsync(
            await minter.ClaimAsync(holder, "attendee1@example.org"),
            "Correct it",
            ("email", "attendee2@example.org")
        );

        Assert.Contains("only the organizer can change your email", page.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_group_that_runs_out_leads_the_dashboard_and_one_click_mends_it()
    {
        await using var minter = await TestMinter.StartAsync();
        using Visitor organizer = await minter.OrganizerAsync(),
            holder = minter.Visit();
        using var admin = minter.Client(TestMinter.AdminKey);
        await minter.PutRosterAsync(Class);
        var group = await admin
            .PutAsync("/api/v1/workshops/lab/groups/RED%2F1", Http.Json("""{"limit_usd":0}"""))
            .JsonAsync();
        Assert.Equal(("Red/1", 0), ((string)group["name"]!, (int)group["limit_usd"]!));
        var page = await minter.ClaimAsync(holder, "attendee1@example.org");
        Assert.Contains("Your group's budget is spent", page.Of("#obstacle"), StringComparison.Ordinal);
        minter.Clock.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal("group_budget_exhausted", await minter.CallAsync(page.Key));

        await Eventually.TrueAsync(async () =>
            (await organizer.OpenAsync(Room.Dashboard)).Text.Contains(
                "The group Red/1 is out of money",
                StringComparison.Ordinal
            )
        );
        var after = await organizer.PressAsync(Room.Dashboard, "Raise it to $1.00");

        Assert.DoesNotContain("out of money", after.Text, StringComparison.Ordinal);
        Assert.Contains("1 on the roster has no key yet", after.Text, StringComparison.Ordinal);
        Assert.Equal("ok", await minter.CallAsync(page.Key));
        Assert.Equal("$0.99979 left of $1.00", (await holder.OpenAsync(Room.KeyPage)).Of("#group-balance"));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_dashboard_counts_those_without_a_key_again_after_a_claim_and_after_a_new_roster(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        async Task<string?> CountAsync() => (await organizer.OpenAsync(Room.Dashboard)).Of("#unclaimed h3");
        await minter.PutRosterAsync(Class);
        Assert.Equal("2 on the roster have no key yet", await CountAsync());

        await minter.ClaimAsync("attendee1@example.org");
        Assert.Equal("1 on the roster has no key yet", await CountAsync());

        await minter.PutRosterAsync($"{Class}attendee3@example.org,,,\n");
        Assert.Equal("2 on the roster have no key yet", await CountAsync());
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_report_has_the_chosen_days_by_group_model_and_person_with_the_dearest_first(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { EndsAt = null });
        await minter.PutRosterAsync(Class);
        var (one, two) = (
            (await minter.ClaimAsync("attendee1@example.org")).Key,
            (await minter.ClaimAsync("attendee2@example.org")).Key
        );
        await minter.CallAsync(one);
        minter.Clock.Advance(TimeSpan.FromDays(1));
        foreach (var key in new[] { one, two, two })
        {
            await minter.CallAsync(key);
        }

        using var admin = minter.Client(TestMinter.AdminKey);
        await admin.PatchAsync(
            $"/api/v1/keys/{(await minter.AttendeeAsync("attendee2@example.org")).KeyId}",
            Http.Json("""{"group":null}""")
        );
        await minter.CallAsync(two);
        using var organizer = await minter.OrganizerAsync();

        var csv = (await organizer.OpenAsync($"{Room.Dashboard}/report.csv?from=2027-04-15&to=2027-04-15")).Html;

        Assert.Equal(
            [
                "by name email group cost_usd",
                "group Red/1   0.00063",
                "group (in no group)   0.00021",
                "model m   0.00084",
                "person '=Two attendee2@example.org  0.00063",
                "person Attendee One attendee1@example.org Red/1 0.00021",
            ],
            csv.Trim('\uFEFF', '\r', '\n')
                .Replace("\"", "", StringComparison.Ordinal)
                .Split("\r\n")
                .Select(line => line.Split(','))
                .Select(cells => string.Join(' ', [.. cells[..4], cells[5]]))
        );
        Assert.StartsWith(
            "$0.00105 for 5 requests",
            (await organizer.OpenAsync($"{Room.Dashboard}/report")).Of("#total"),
            StringComparison.Ordinal
        );
    }
}
