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

        await organizer.PressAsync(Page, "Save", ("address", " Lab.Tunnel.example/ "));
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
