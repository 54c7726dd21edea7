using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using Minter.ClaimPortal.Operations.Keys;
using Minter.Ledger.Auditing;
using Minter.Ledger.WorkshopFiles;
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
    public async Task A_node_that_has_not_yet_seen_the_end_move_makes_a_key()
    {
        await using var minter = await TestMinter.StartAsync();
        await PatchAsync(minter, "\"ends_at\":\"2027-04-14T11:00:00+02:00\"");
        var stale = minter.Workshop;
        await PatchAsync(minter, "\"ends_at\":null");

        var (issued, _) = await minter.Get<KeyOperations>().CreateAsync(stale, new() { Name = "late" }, "test", null);

        Assert.Equal("ok", await minter.CallAsync(issued.Secret));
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
    [InlineData("\"claims_close_at\":\"soon\"", "claims_close_at")]
    [InlineData("\"notice\":\"two\\nlines\"", "notice")]
    [InlineData("\"notice\":7", "notice")]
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

    [Theory]
    [InlineData(Store.Embedded, 10)]
    [InlineData(Store.Shared, 10)]
    [InlineData(Store.Embedded, 500)]
    [InlineData(Store.Shared, 500)]
    public async Task An_adjusted_cap_stays_while_the_file_only_implies_one(Store store, int cap)
    {
        static Workshop Filed(Workshop lab, string guardrail) =>
            WorkshopReader
                .Parse(
                    $$"""
                    slug: lab
                    name: Lab
                    upstream:
                      base_url: {{lab.Upstream.BaseUrl}}
                      models: [{id: m, price_in_per_mtok: 1, price_out_per_mtok: 10}]
                      budget_usd: 2
                      guardrail: { {{guardrail}} }
                    """,
                    "lab.yaml"
                )
                .Workshop!;
        await using var minter = await TestMinter.StartAsync(store, lab => Filed(lab, "max_keys: 100"));
        var key = await minter.IssueKeyAsync(row => row.SetLimit(null));
        await PatchAsync(minter, $"\"cap_usd\":{cap}");
        async Task<long> CapAfterSavingAsync(string guardrail)
        {
            minter.Workshop = Filed(minter.Workshop, guardrail);
            await minter.Get<FileHistory>().RecordAsync(minter.Workshop, [], isFromStart: false);
            var inForce = (await minter.SettledAsync()).CapNanos;
            Assert.Equal(inForce, minter.Workshop.CapNanos);
            return inForce;
        }

        Assert.Equal(TestWorkshop.Usd(cap), await CapAfterSavingAsync("max_keys: 101"));
        using var holder = minter.Client(key.Secret);
        Assert.Equal($"{cap - 1}.99979", (await holder.ChatAsync()).Header("x-minter-remaining-usd"));
        Assert.Equal(TestWorkshop.Usd(202), await CapAfterSavingAsync("max_keys: 101, cap_usd: 202"));
        Assert.Equal(TestWorkshop.Usd(204), await CapAfterSavingAsync("max_keys: 102"));

        await PatchAsync(minter, $"\"cap_usd\":{cap}");
        Assert.Equal(TestWorkshop.Usd(Math.Min(cap, 20)), await CapAfterSavingAsync("max_keys: 10"));

        // A stated cap holds at once, also while the file history cannot write.
        await PatchAsync(minter, $"\"cap_usd\":{cap}");
        minter.Workshop = Filed(minter.Workshop, "max_keys: 10, cap_usd: 3");
        Assert.Equal(TestWorkshop.Usd(3), (await minter.SettledAsync()).CapNanos);
        Assert.Equal("2.99958", (await holder.ChatAsync()).Header("x-minter-remaining-usd"));
    }

    [Theory]
    [InlineData(0, "2027-04-14T13:00:00+00:00")]
    [InlineData(-60, "2027-04-14T11:00:00+00:00")]
    public async Task Claims_that_close_with_the_end_move_with_it(int minutesAfterEnd, string closes)
    {
        var end = TestClock.DefaultStart.AddHours(2);
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                EndsAt = end,
                ClaimsCloseAt = end.AddMinutes(minutesAfterEnd),
            }
        );

        Assert.Equal(
            DateTimeOffset.Parse(closes, CultureInfo.InvariantCulture),
            (DateTimeOffset)(await PatchAsync(minter, "\"ends_at\":\"2027-04-14T13:00Z\""))["claims_close_at"]!
        );
        await PatchAsync(minter, "\"ends_at\":null");
        Assert.Same(minter.Workshop.AsFiled(), minter.Workshop);

        minter.Clock.Advance(TimeSpan.FromMinutes(90));
        await PatchAsync(minter, "\"claims_close_at\":\"2027-04-14T11:45Z\"");
        Assert.NotNull((await minter.ClaimAsync("late@example.org")).Key);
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
