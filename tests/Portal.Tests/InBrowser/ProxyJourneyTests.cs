using System.Collections.Concurrent;
using Microsoft.Playwright;
using Minter.Tests.Portal.Harness;
using static Microsoft.Playwright.Assertions;

namespace Minter.Tests.Portal.InBrowser;

public sealed class ProxyJourneyTests : BrowserTest
{
    private readonly int _port = Loopback.FreePort();

    [Fact]
    public async Task Behind_a_tunnel_that_hides_its_name_the_dashboard_notices_and_one_click_mends_it()
    {
        await using var minter = await TestMinter.StartAsync();
        using var tunnel = await PrivateProxy.NginxAsync(_port, $"location / {{ proxy_pass {minter.Url}; }}");
        var url = $"http://{Chromium.VenueHost}:{_port}";
        var page = await Chromium.OpenAsync(url);

        await SignInAsync(page, Room.Dashboard);
        await Expect(page.Locator("#address-notice"))
            .ToContainTextAsync($"You are at {url}, and attendees are given {minter.Url}.");
        await CheckAsync(page, "address-notice");
        await PressAsync(page, "Give them this one");

        await Expect(page.Locator("#given")).ToHaveTextAsync(url);
        await Expect(page.Locator("#address-notice")).ToBeHiddenAsync();
        await CheckAsync(page, "address");
        await page.GotoAsync(Room.ClaimPage);
        await ClaimAsync(page, "attendee1@example.org", await minter.RoomCodeAsync());
        await Expect(page.Locator("#base-url")).ToHaveTextAsync($"{url}/v1");
    }

    [Fact]
    public async Task Under_a_path_no_page_script_or_form_leaves_it()
    {
        var url = $"http://127.0.0.1:{_port}/llm";
        await using var minter = await TestMinter.StartAsync(new TestSetup { PublicUrl = url });
        using var nginx = await PrivateProxy.NginxAsync(
            _port,
            $"location /llm/ {{ proxy_pass {minter.Url}/; }} location / {{ return 404; }}"
        );
        var page = await Chromium.OpenAsync(url);
        ConcurrentQueue<string> asked = new();
        page.Request += (_, request) => asked.Enqueue(request.Url);

        await page.GotoAsync($"{url}{Room.ClaimPage}");
        await ClaimAsync(page, "attendee1@example.org", await minter.RoomCodeAsync());
        await PressAsync(page, "Send");
        await Expect(page.Locator("#answer")).ToHaveTextAsync("Hello from the fake provider.");
        await Expect(page.Locator("#requests")).ToContainTextAsync("10 in 20 out");
        await SignInAsync(page, $"/llm{Room.Dashboard}");
        await minter.CallAsync((await minter.ClaimAsync("attendee2@example.org")).Key);
        await Expect(page.Locator("#spent")).ToHaveTextAsync(Ledger.Money.Nanos.Format(420_000));
        await page.GetByRole(AriaRole.Link, new() { Name = "Controls", Exact = true }).ClickAsync();
        await PressAsync(page, "Change code");
        await Expect(page.GetByText("The room code has changed to")).ToBeVisibleAsync();

        var targets = await page.EvaluateAsync<string[]>(
            "[...document.links].map(a => a.href).concat([...document.forms].map(f => f.action))"
        );
        Assert.All(asked.Concat(targets), target => Assert.StartsWith($"{url}/", target, StringComparison.Ordinal));
        await Expect(page.Locator("#address-notice")).ToBeHiddenAsync();
    }
}
