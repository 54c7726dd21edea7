using System.Net;
using System.Text.Json.Nodes;
using Minter.Ledger.Auditing;
using Minter.Ledger.Workshops;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

public sealed class AdjustmentTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Each_adjustment_is_in_force_on_every_node_at_once_and_outlives_a_restart(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { MaxKeys = 1 });
        await using var second = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        var (other, key) = (second ?? minter, (await minter.ClaimAsync("a@example.org")).Key);
        (string Field, string Value, string Refusal)[] steps =
        [
            ("cap_usd", "0.001", "workshop_budget_exhausted"),
            ("budget_usd", "0.001", "key_budget_exhausted"),
            ("ends_at", "\"2027-04-14T11:00:00+02:00\"", "key_expired"),
        ];
        foreach (var (field, value, refusal) in steps)
        {
            await PatchAsync(minter, $"\"{field}\":{value}");
            Assert.Equal(refusal, await other.CallAsync(key));
            await PatchAsync(minter, $"\"{field}\":null");
            Assert.Equal("ok", await other.CallAsync(key));
        }

        var shown = await PatchAsync(minter, "\"max_keys\":2,\"cap_usd\":150,\"budget_usd\":3");
        using var script = other.Client(TestMinter.AdminKey);
        Assert.Equal(
            HttpStatusCode.Created,
            (await script.PostJsonAsync("/api/v1/keys", """{"name":"second"}""")).StatusCode
        );
        Assert.Equal(
            HttpStatusCode.Conflict,
            (await script.PostJsonAsync("/api/v1/keys", """{"name":"third"}""")).StatusCode
        );
        Assert.Equal((150, 100), ((int)shown["cap_usd"]!, (int)shown["file"]!["cap_usd"]!));
        await Eventually.TrueAsync(() => other.Workshop.MaxKeys == 2);

        await minter.RestartAsync();
        using var holder = minter.Client(key);
        Assert.Equal("2.99916", (await holder.ChatAsync()).Header("x-minter-remaining-usd"));
        Assert.Equal(
            "cap_usd: $100.00 → $150.00; budget_usd: $2.00 → $3.00; max_keys: 1 → 2",
            (await minter.RowsAsync<AuditEntry>())
                .Where(entry => entry.Action == "adjust workshop")
                .MaxBy(entry => entry.Id)!
                .Detail
        );
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task An_adjustment_gives_way_for_good_to_a_change_of_its_own_field_and_to_no_other(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        var (file, key) = (minter.Workshop, await minter.IssueKeyAsync());
        await PatchAsync(minter, "\"cap_usd\":150,\"budget_usd\":3");
        async Task<(long, long?)> AfterSavingAsync(int cap, string name)
        {
            minter.Workshop = file with { CapNanos = TestWorkshop.Usd(cap), Name = name };
            var inForce = (
                (await minter.SettledAsync()).CapNanos / 1_000_000_000,
                (await minter.ReadKeyAsync(key)).LimitNanos / 1_000_000_000
            );
            await minter
                .Get<FileHistory>()
                .RecordAsync(minter.Workshop, new() { ["cap"] = $"{cap}", ["name"] = name }, isFromStart: false);
            return inForce;
        }

        Assert.Equal((150, 3), await AfterSavingAsync(100, "Renamed"));
        Assert.Equal((0, 3), await AfterSavingAsync(0, "Renamed"));
        Assert.Equal("workshop_budget_exhausted", await minter.CallAsync(key.Secret));
        Assert.Equal((100, 3), await AfterSavingAsync(100, "Renamed"));
    }

    [Fact]
    public async Task A_node_with_an_older_file_does_not_put_it_in_force_by_an_adjustment()
    {
        await using var minter = await TestMinter.StartAsync(Store.Shared);
        await using var stale = await minter.StartSecondNodeAsync();
        minter.Workshop = minter.Workshop with { CapNanos = TestWorkshop.Usd(5), SavedAt = TestClock.DefaultStart };
        await minter.SettledAsync();

        await PatchAsync(stale, "\"budget_usd\":3");
        var refused = await PatchAsync(stale, "\"cap_usd\":1", HttpStatusCode.Conflict);

        Assert.Equal(
            ("file_differs", TestWorkshop.Usd(5)),
            ((string?)refused["error"]!["code"], (await stale.SettledAsync()).CapNanos)
        );
    }

    [Theory]
    [InlineData("\"cap_usd\":-1", "cap_usd")]
    [InlineData("\"budget_usd\":\"2\"", "budget_usd")]
    [InlineData("\"cap_usd\":5,\"max_keys\":1.5", "max_keys")]
    [InlineData("\"ends_at\":\"2027-04-14T18:00\"", "ends_at")]
    [InlineData("\"cap_usd\":5,\"ends_at\":\"2026-04-14T18:00Z\"", "ends_at")]
    [InlineData("\"cap\":5", "cap")]
    public async Task A_bad_value_is_named_and_changes_nothing(string fields, string field)
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                StartsAt = TestClock.DefaultStart,
            }
        );
        var before = minter.Workshop;

        Assert.Equal(field, (string?)(await PatchAsync(minter, fields, HttpStatusCode.BadRequest))["error"]!["param"]);
        Assert.Same(before, minter.Workshop);
    }

    [Fact]
    public async Task On_the_page_every_way_to_a_higher_cap_needs_a_fresh_sign_in()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        minter.Clock.Advance(TimeSpan.FromMinutes(11));

        var lowered = await organizer.PressAsync(Room.Controls, "Save", ("cap_usd", "40"));
        Assert.Contains("The file says $100.00", lowered.Of("#cap_usd"));
        Assert.Equal("/admin/sign-in", (await organizer.PressAsync(lowered, "Use that")).Path);
        var signIn = await organizer.PressAsync(lowered, "Save", ("cap_usd", "60"));
        Assert.Equal(TestWorkshop.Usd(40), minter.Workshop.CapNanos);

        await organizer.PressAsync(await organizer.PressAsync(signIn, "Sign in", ("key", TestMinter.AdminKey)), "Save");
        Assert.Equal(TestWorkshop.Usd(60), (await minter.SettledAsync()).CapNanos);
        Assert.Contains(
            "“Cap” must be a number",
            (await organizer.PressAsync(Room.Controls, "Save", ("cap_usd", "1,5"))).Of("[role=alert]")
        );
    }

    private static async Task<JsonNode> PatchAsync(
        TestMinter minter,
        string fields,
        HttpStatusCode status = HttpStatusCode.OK
    )
    {
        using var script = minter.Client(TestMinter.AdminKey);
        var response = await script.PatchAsync("/api/v1/workshops/lab", Http.Json($"{{{fields}}}"));
        Assert.Equal(status, response.StatusCode);
        return await response.JsonAsync();
    }
}
