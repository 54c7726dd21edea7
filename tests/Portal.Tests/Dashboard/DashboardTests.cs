using System.Text.Json.Nodes;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Dashboard;

public sealed class DashboardTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_burn_rate_and_the_forecast_follow_the_last_ten_minutes(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                CapNanos = TestWorkshop.Usd(2),
            }
        );
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.IssueKeyAsync();
        (minter.Provider.InputTokens, minter.Provider.OutputTokens) = (10, 4999);
        for (var minute = 0; minute < 20; minute += 2)
        {
            await minter.CallAsync(key.Secret);
            minter.Clock.Advance(TimeSpan.FromMinutes(2));
        }

        var page = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(
            ("$0.50", "$1.50 an hour", "in 1 h"),
            (page.Of("#spent"), page.Of("#burn-rate .figure"), page.Of("#forecast .figure"))
        );
        Assert.Equal(Enumerable.Repeat("$0.05", 10), page.All(".chart rect"));
        Assert.Equal(("m 10 requests", "$0.50"), (page.Of(".share p"), page.Of(".share strong")));

        minter.Workshop = minter.Workshop with
        {
            EndsAt = TestClock.DefaultStart.AddHours(1),
            SavedAt = TestClock.DefaultStart,
        };
        Assert.Equal("It lasts", (await organizer.OpenAsync(Room.Dashboard)).Of("#forecast .figure"));

        minter.Clock.Advance(TimeSpan.FromHours(5));
        page = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(("$0.00 an hour", 10), (page.Of("#burn-rate .figure"), page.All(".chart rect").Count));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Calls_that_wait_for_the_provider_are_shown_on_any_node_until_they_go(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                ProviderLimit = new(Concurrent: 1),
            }
        );
        await using var other = store == Store.Shared ? await minter.StartSecondNodeAsync() : null;
        using var organizer = await (other ?? minter).OrganizerAsync();
        var (key, mayEnd) = ((await minter.IssueKeyAsync()).Secret, new TaskCompletionSource());
        minter.Provider.Answer = call => call.CompleteChatAsync(() => mayEnd.Task);
        async Task<bool> SaysAsync(string words) =>
            (await organizer.OpenAsync(Room.Dashboard)).Of("#attention")!.Contains(words, StringComparison.Ordinal);

        var calls = Task.WhenAll(Enumerable.Range(0, 3).Select(_ => minter.CallAsync(key)));
        await Eventually.TrueAsync(() => SaysAsync("Waiting for the provider: 2 calls, the longest for"));

        mayEnd.SetResult();
        await calls;
        await Eventually.TrueAsync(async () => !await SaysAsync("Waiting for the provider"));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Holds_refusals_inexact_charges_and_upstream_errors_are_shown(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, TestWorkshop.WithoutQueue);
        using var organizer = await minter.OrganizerAsync();
        var key = (await minter.IssueKeyAsync()).Secret;
        Seen? midway = null;
        Func<FakeCall, Task>[] answers =
        [
            call => call.CompleteChatAsync(async () => midway = await organizer.OpenAsync(Room.Dashboard)),
            call => call.JsonAsync("""{"error":{"message":"slow down"}}""", 429),
            call => call.JsonAsync("""{"choices":[{"message":{"content":"no usage"}}]}"""),
            call => call.JsonAsync("""{"choices":[],"usage":{"prompt_tokens":10,"completion_tokens":99999}}"""),
        ];
        foreach (var answer in answers)
        {
            minter.Provider.Answer = answer;
            await minter.CallAsync(key);
        }

        await minter.CallAsync(key, Http.Hello.Replace("\"m\"", "\"other\"", StringComparison.Ordinal));

        var (page, held) = (
            await organizer.OpenAsync(Room.Dashboard),
            Ledger.Money.Nanos.Format((await minter.UsageRowsAsync())[0].HeldNanos)
        );
        Assert.Equal((held, "$0.00"), (midway!.Of("#held"), page.Of("#held")));
        Assert.Contains("Model not allowed", page.All("#refusal-counts dt"));
        Assert.Equal(
            ["1 estimated: stopped early, or no usage reported", "1 cost more than was set aside, by"],
            page.All("#inexact dt")
        );
        Assert.Equal(["$0.0833", "$0.917"], page.All("#inexact dd"));
        Assert.Equal("1 of 4", page.Of("#upstream dd"));
        Assert.Contains("429: the provider's rate limit", page.Of("#upstream li"));
    }

    [Fact]
    public async Task Prices_more_than_two_percent_below_the_providers_are_named_by_model()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Upstream = workshop.Upstream with { Preset = Ledger.Workshops.ProviderPreset.OpenRouter },
                Models =
                [
                    TestWorkshop.Model("close", 1, 9.81m),
                    TestWorkshop.Model("low", 1, 9.7m),
                    TestWorkshop.Model("high", 1, 20),
                ],
            }
        );
        using var organizer = await minter.OrganizerAsync();
        var key = (await minter.IssueKeyAsync()).Secret;
        minter.Provider.Answer = call =>
            call.JsonAsync("""{"choices":[],"usage":{"prompt_tokens":10,"completion_tokens":999,"cost":0.01}}""");
        async Task<List<string>> WarningsAfterCallsAsync()
        {
            foreach (var model in minter.Workshop.Models)
            {
                var body = JsonNode.Parse(Http.Hello)!;
                body["model"] = model.Id;
                await minter.CallAsync(key, body.ToJsonString());
            }

            return (await organizer.OpenAsync(Room.Dashboard)).All("#warnings p, #file-warnings p");
        }

        Assert.Matches(
            "^The provider bills more for low .* `price_out_per_mtok: 10`.$",
            Assert.Single(await WarningsAfterCallsAsync())
        );

        minter.Workshop = minter.Workshop with { Models = [TestWorkshop.Model("low", 1, 10)] };
        Assert.Empty(await WarningsAfterCallsAsync());

        minter.Workshop = minter.Workshop with
        {
            Models = [TestWorkshop.Model("tiny", 0.000001m, 10) with { CacheReadIsAssumed = true }],
        };
        Assert.Collection(
            await WarningsAfterCallsAsync(),
            warning => Assert.EndsWith("Prices are per million tokens: write 1.", warning, StringComparison.Ordinal),
            warning => Assert.Contains("tiny has no price_cache_read_per_mtok", warning, StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_broken_file_an_unset_upstream_key_and_the_stores_warnings_are_shown()
    {
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Workshop = workshop => workshop with { Upstream = workshop.Upstream with { ApiKeyEnv = "UNSET_KEY" } },
                Configure = host =>
                    LedgerStandIn.Use(host, member =>
                        member == "get_Warnings" ? (string[])["Redis may evict balances."] : null
                    ),
            }
        );
        using var organizer = await minter.OrganizerAsync();
        minter.Catalog.Replace(minter.Catalog.All, ["lab.yaml:3:1: <budget> is not a number."]);

        foreach (var path in new[] { "/admin", Room.Dashboard })
        {
            Assert.Collection(
                (await organizer.OpenAsync(path)).All("#warnings p"),
                file => Assert.Equal("lab.yaml:3:1: <budget> is not a number.", file),
                store => Assert.Equal("Redis may evict balances.", store),
                key => Assert.StartsWith("UNSET_KEY is not set", key)
            );
        }
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_table_pages_searches_and_sorts_attendees_and_other_keys(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        var spender = (await minter.ClaimAsync("Spender@example.org", ("name", "Émile 100%"))).Key!;
        await minter.CallAsync(spender);
        for (var index = 0; index < 30; index++)
        {
            await minter.IssueKeyAsync(key => key.Name = $"{(index % 2 == 0 ? "Bot" : "bot")} {index:D2}");
        }

        async Task<List<string>> NamesAsync(string query) =>
            (await organizer.OpenAsync($"{Room.Dashboard}?{query}")).All(".who a");

        Assert.Equal(25, (await NamesAsync("")).Count);
        Assert.Equal(["Bot 04", "bot 03", "Bot 02", "bot 01", "Bot 00", "Émile 100%"], await NamesAsync("page=2"));
        Assert.Equal(await NamesAsync("page=2"), await NamesAsync("page=99&sort=nonsense"));
        Assert.Equal(["Bot 00", "bot 01", "Bot 02"], (await NamesAsync("sort=name"))[..3]);
        Assert.Equal(10, (await NamesAsync("q=BOT+1")).Count);
        foreach (var sort in new[] { "spent", "requests", "used" })
        {
            Assert.Equal(
                ("Émile 100%", "Bot 00"),
                ((await NamesAsync($"sort=-{sort}"))[0], (await NamesAsync($"sort={sort}"))[0])
            );
        }

        foreach (var search in new[] { "émile", "SPENDER@", "%", spender, $"…{spender[^4..]}" })
        {
            Assert.Contains("Émile 100%", await NamesAsync($"q={Uri.EscapeDataString(search)}&sort=-spent"));
        }

        Assert.Single(await NamesAsync("q=%25"));
        Assert.Empty(await NamesAsync("q=%00'+OR+1=1--"));
    }

    [Fact]
    public async Task The_projector_shows_the_way_in_and_nobody()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop => workshop with { MaxKeys = 300 });
        using var organizer = await minter.OrganizerAsync();
        await minter.ClaimAsync("private@example.org", ("name", "Private Person"));

        var page = await organizer.OpenAsync($"{Room.Dashboard}/projector");

        Assert.Equal(
            (minter.Url, await minter.RoomCodeAsync(), "1 of 300 keys claimed"),
            (page.Of("#short-url"), page.Of("#room-code"), page.Of("#claimed"))
        );
        Assert.Contains("Only this computer can open that address", page.Text);
        Assert.All(["private", "mnt_", "root admin"], text =>
            Assert.DoesNotContain(text, page.Html, StringComparison.OrdinalIgnoreCase)
        );
    }
}
