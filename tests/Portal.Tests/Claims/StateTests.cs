using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal;
using Minter.Ledger.Money;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Claims;

public sealed class StateTests
{
    private static readonly DateTimeOffset Start = TestClock.DefaultStart;

    [Fact]
    public async Task The_clock_opens_and_closes_claims()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                ClaimsOpenAt = Start.AddHours(1),
                ClaimsCloseAt = Start.AddHours(2),
            }
        );
        using Visitor early = minter.Visit(),
            late = minter.Visit();

        Assert.Contains("Claims open on Wed 14 Apr 2027, 11:00 UTC", (await early.OpenAsync(Room.ClaimPage)).Text);
        Assert.Contains("Not open yet", (await early.OpenAsync("/")).Text);
        minter.Clock.Set(Start.AddHours(1));
        var (key, form) = ((await minter.ClaimAsync(early, "a@example.org")).Key, await late.OpenAsync(Room.ClaimPage));
        minter.Clock.Set(Start.AddHours(2));

        var refused = await late.PressAsync(
            form,
            "Get my key",
            ("email", "b@example.org"),
            ("code", await minter.RoomCodeAsync())
        );
        Assert.Equal(HttpStatusCode.Conflict, refused.Status);
        Assert.Contains("Claims closed on Wed 14 Apr 2027, 12:00 UTC", refused.Text);
        Assert.Contains("No workshop is open", (await late.OpenAsync("/")).Text);
        Assert.Contains("Show my key", (await early.OpenAsync("/")).Text);
        Assert.Equal("ok", await minter.CallAsync(key));
        Assert.Equal(key, (await early.OpenAsync(Room.ClaimPage)).Key);
    }

    [Fact]
    public async Task Each_state_says_what_it_is_and_gives_no_key()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = minter.Visit();
        var (open, form) = (minter.Workshop, await visitor.OpenAsync(Room.ClaimPage));
        var states = new[]
        {
            (open with { IsActive = false }, "Paused", "when they resume"),
            (open with { MaxKeys = 0 }, "Full", "can add places"),
            (open with { CapNanos = 1000 }, "Budget spent", "who can raise it"),
            (
                open with
                {
                    CapNanos = 0,
                    CapReset = ResetPeriod.Daily,
                },
                "Budget spent",
                "Come back on Thu 15 Apr 2027, 00:00 UTC"
            ),
            (open with { EndsAt = Start }, "Closed", "ask the organizer"),
        };

        foreach (var (workshop, state, advice) in states)
        {
            minter.Workshop = workshop;
            var page = await visitor.PressAsync(
                form,
                "Get my key",
                ("email", "a@example.org"),
                ("code", await minter.RoomCodeAsync())
            );
            Assert.Equal(state, page.Of("#standing .badge"));
            Assert.Contains(advice, page.Of("#standing"));
            Assert.Equal(state != "Closed", page.Of("[name=email][value='a@example.org']") is not null);
            Assert.Null((await visitor.OpenAsync(Room.ClaimPage)).Of("[name=email]"));
        }

        Assert.Equal(0, await minter.KeyCountAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Only_the_demo_says_that_its_provider_is_simulated(bool isDemo)
    {
        var options = new PortalOptions
        {
            IsDemo = isDemo,
            Secret = TestMinter.Secret,
            AdminKeyHash = "",
            ReadVariable = _ => null,
        };
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Configure = host => host.Services.AddSingleton(options),
                Workshop = workshop =>
                    workshop with
                    {
                        Upstream = workshop.Upstream with { StatedFormats = isDemo ? ["chat", "messages"] : null },
                    },
            }
        );
        using var visitor = minter.Visit();
        var form = await visitor.OpenAsync($"{Room.ClaimPage}?code={await minter.RoomCodeAsync()}");

        var key = await visitor.PressAsync(form, "Get my key", ("email", "a@example.org"));

        Assert.NotNull(key.Key);
        Assert.All([form, key], page =>
            Assert.Equal(isDemo, page.Text.Contains("the provider is simulated", StringComparison.Ordinal))
        );
        Assert.Equal(isDemo, key.All(".pills button").Contains("Anthropic Python"));
    }

    [Fact]
    public async Task The_page_shows_models_with_prices_and_a_welcome_that_runs_nothing()
    {
        const string Welcome = """
            # Welcome 🦆
            Your key holds **$2**. <script>alert(1)</script> <img src=x onerror=alert(1)>

            [one](javascript:alert(1)) [two](JaVaScRiPt&#58;alert(1)) <javascript:alert(1)> [three](data:text/html,x) [![four](vbscript:x)](javascript:x) [five][ref]
            [slides](https://example.org/slides "a\" onclick=\"x") ![map](https://example.org/map.png)

            [ref]: <java	script:alert(1)>
            """;
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                WelcomeMessage = Welcome,
                Models =
                [
                    TestWorkshop.M with
                    {
                        Label = "Big",
                        Note = "For the loop",
                    },
                    new()
                    {
                        Id = "painter",
                        Prices = null,
                        PerImageNanos = TestWorkshop.Usd(0.04m),
                    },
                ],
            }
        );
        using var visitor = minter.Visit();

        var page = await visitor.OpenAsync("/w/LAB");

        Assert.Equal(("Welcome 🦆", "$2"), (page.Of(".prose h2"), page.Of(".prose strong")));
        Assert.Equal(
            ["https://example.org/slides", "https://example.org/map.png"],
            page.Document.QuerySelectorAll(".prose a").Select(link => link.GetAttribute("href"))
        );
        Assert.Empty(page.All(".prose script, .prose img, .prose [onclick]"));
        Assert.Contains("one two javascript:alert(1) three four", page.Of(".prose"));
        Assert.All(["For the loop", "$1.00 in, $10.00 out per million tokens", "$0.04 per image"], text =>
            Assert.Contains(text, page.Text)
        );

        minter.Workshop = minter.Workshop with { WelcomeMessage = new string('>', 5000) + "<b>deep" };
        Assert.EndsWith("<b>deep", (await visitor.OpenAsync(Room.ClaimPage)).Of(".prose"));
    }
}
