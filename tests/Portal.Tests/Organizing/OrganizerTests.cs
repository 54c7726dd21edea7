using System.Net;
using System.Text.Json;
using Minter.Ledger.Auditing;
using Minter.Ledger.Keys;
using Minter.Ledger.People;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

public sealed class OrganizerTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Each_action_applies_to_the_next_call_and_is_audited(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { BudgetNanos = 0 });
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var (key, other) = (
            (await minter.ClaimAsync(holder, "a@example.org")).Key,
            (await minter.ClaimAsync("b@example.org")).Key
        );
        var page = await minter.PageOfAsync("a@example.org");
        (string Path, string Button, string Own, string Other)[] steps =
        [
            (page, "Top up", "ok", "key_budget_exhausted"),
            (Room.Controls, "Top up all", "ok", "ok"),
            (page, "Disable", "key_disabled", "ok"),
            (page, "Enable", "ok", "ok"),
            (Room.Dashboard, "Pause workshop", "workshop_paused", "workshop_paused"),
            (Room.Dashboard, "Resume workshop", "ok", "ok"),
            (page, "Revoke", "key_revoked", "ok"),
        ];

        foreach (var step in steps)
        {
            var next = await organizer.PressAsync(step.Path, step.Button, ("amount", "1.25"));
            await (step.Button == "Top up all" ? organizer.PressAsync(next, "Yes, top up") : Task.CompletedTask);
            Assert.Equal(step, step with { Own = await minter.CallAsync(key), Other = await minter.CallAsync(other) });
        }

        Assert.Contains("left of $2.50", (await organizer.OpenAsync(page)).Of("#balance"));
        var log = await organizer.OpenAsync($"{Room.Dashboard}/audit");
        Assert.Equal(
            ["revoke key", "resume", "pause", "enable key", "disable key", "top up all keys", "top up key"],
            log.All("#audit strong")
        );
        Assert.Contains("$1.25 each, for 2 keys", (await organizer.OpenAsync("/admin/audit")).Text);
    }

    [Fact]
    public async Task A_bad_amount_is_named_and_changes_nothing()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync();

        string[] notAboveZero = ["", "0", "$0.00", "-1", "$-1", "USD \u22121"];
        string[] unreadable = ["1,500", "1 euro", "NaN", "1000001", "0.0000000001", new('9', 40)];
        foreach (var amount in notAboveZero.Concat(unreadable))
        {
            var refused = await organizer.PressAsync(Room.Controls, "Top up all", ("amount", amount));
            Assert.Contains(
                notAboveZero.Contains(amount) ? "Type an amount above 0" : $"\"{amount}\"",
                refused.Of("[role=alert]")
            );
        }

        Assert.Equal(TestWorkshop.Usd(2), (await minter.ReadKeyAsync(key)).LimitNanos);
        Assert.Empty(await minter.RowsAsync<AuditEntry>());
    }

    [Fact]
    public async Task A_revoked_attendee_frees_a_place_and_cannot_take_it()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop => workshop with { MaxKeys = 1 });
        using Visitor revoked = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var form = await revoked.OpenAsync(Room.ClaimPage);
        var held = await minter.ClaimAsync(revoked, "a@example.org");

        await organizer.PressAsync(await minter.PageOfAsync("a@example.org"), "Revoke");

        foreach (var button in new[] { "Replace my key", "Forget this browser" })
        {
            Assert.Equal("Your key has been revoked", (await revoked.PressAsync(held, button)).Of("h1"));
        }

        Assert.Equal(
            HttpStatusCode.Gone,
            (
                await revoked.PressAsync(
                    form,
                    "Get my key",
                    ("email", "new@example.org"),
                    ("code", await minter.RoomCodeAsync())
                )
            ).Status
        );
        Assert.Equal(HttpStatusCode.Conflict, (await minter.ClaimAsync("a+again@example.org")).Status);
        Assert.NotNull((await minter.ClaimAsync("b@example.org")).Key);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Erasing_removes_the_person_and_keeps_the_totals_and_the_place(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { MaxKeys = 2 });
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        await minter.CallAsync(
            (await minter.ClaimAsync(holder, "forgetme@example.org", ("name", "Forgetme Now"), ("opt_in", "yes"))).Key
        );
        var page = await minter.PageOfAsync("forgetme@example.org");
        await organizer.PressAsync(page, "Top up", ("amount", "1"));

        await organizer.PressAsync(page, "Erase personal data");

        var kept = JsonSerializer.Serialize<object[]>([
            await minter.RowsAsync<Attendee>(),
            await minter.RowsAsync<KeyRow>(),
            await minter.RowsAsync<AuditEntry>(),
        ]);
        foreach (var path in new[] { page, Room.Dashboard, "/admin/audit", $"{Room.Dashboard}/attendees.csv" })
        {
            kept += (await organizer.OpenAsync(path)).Html;
        }

        Assert.DoesNotContain("forgetme", kept, StringComparison.OrdinalIgnoreCase);
        var dashboard = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(
            ("$0.00021", "1 of 2 keys", "Erased attendee"),
            (dashboard.Of("#spent"), dashboard.Of("#claims .figure"), dashboard.Of(".who a"))
        );
        Assert.Equal("Your data has been erased", (await holder.OpenAsync(Room.ClaimPage)).Of("h1"));
        Assert.Contains("its data has been erased", (await minter.ClaimAsync("ForgetMe@example.org")).Text);
        Assert.Equal(1, await minter.KeyCountAsync());
    }
}
