using Minter.Ledger.Money;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Dashboard;

public sealed class AttentionTests
{
    private static readonly string WrongModel = Http.Hello.Replace("\"m\"", "\"gpt\"", StringComparison.Ordinal);

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task People_who_are_stuck_are_listed_with_the_cause_until_they_are_helped(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                BudgetNanos = TestWorkshop.Usd(0.1m),
            }
        );
        using Visitor asker = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        Dictionary<string, string?> keys = new()
        {
            ["asker"] = (await minter.ClaimAsync(asker, "asker@example.org")).Key,
        };
        foreach (var name in new[] { "spender", "large", "wrong", "silent", "fine" })
        {
            keys[name] = (await minter.ClaimAsync($"{name}@example.org")).Key;
        }

        var calm = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(("", "", ""), (calm.Of("#attention"), calm.Of("#spend"), calm.Of("#trouble")));

        minter.Clock.Advance(TimeSpan.FromMinutes(10));
        await asker.PressAsync(Room.KeyPage, "Ask for more");
        await minter.CallAsync(keys["asker"]);
        await minter.CallAsync(
            keys["large"],
            Http.Hello.Replace("hi", new string('x', 200_000), StringComparison.Ordinal)
        );
        for (var count = 0; count < 3; count++)
        {
            await minter.CallAsync(keys["wrong"], WrongModel);
            await minter.CallAsync(keys["fine"], WrongModel);
        }

        await minter.CallAsync(keys["fine"]);
        (minter.Provider.InputTokens, minter.Provider.OutputTokens) = (1000, 9000);
        await minter.CallAsync(keys["spender"]);
        await minter.CallAsync(keys["spender"]);

        var page = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(
            [
                "asker asks for more",
                "spender is out of money",
                "large is out of money",
                "wrong was refused 3 times in a row",
                "1 person has a key and no call yet",
            ],
            page.All(".needs h3")
        );
        Assert.Contains("model gpt is not available", page.All(".needs p")[3]);
        (string Show, string Names)[] filters =
        [
            ("asked", "asker"),
            ("out-of-money", "large spender"),
            ("refused", "wrong"),
            ("never-called", "silent"),
            ("active", "asker fine silent wrong"),
            ("refusal:model_not_allowed", "fine wrong"),
            ("model:m", "asker fine spender"),
            ("failed", ""),
            ("revoked", ""),
        ];
        foreach (var (show, names) in filters)
        {
            Assert.Equal(
                (show, names),
                (
                    show,
                    string.Join(
                        ' ',
                        (await organizer.OpenAsync($"{Room.Dashboard}?sort=name&show={show}")).All(".who a")
                    )
                )
            );
        }

        page = await organizer.PressAsync(page, "Not now");
        Assert.Equal("The organizer cannot add more just now.", (await asker.OpenAsync(Room.KeyPage)).Of("#ask"));
        page = await organizer.PressAsync(await organizer.PressAsync(page, "Add $0.05"), "Add $0.20");
        await minter.CallAsync(keys["wrong"]);
        await minter.CallAsync(keys["silent"]);
        Assert.Equal((Room.Dashboard, ""), (page.Path, (await organizer.OpenAsync(Room.Dashboard)).Of("#attention")));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_model_that_is_down_is_named_while_others_answer_and_a_callers_mistake_is_no_outage(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                Models = [TestWorkshop.M, TestWorkshop.Model("gpt", 1, 10)],
            }
        );
        using var organizer = await minter.OrganizerAsync();
        var key = (await minter.IssueKeyAsync()).Secret;
        async Task<List<string>> AfterThreeAsync(int status)
        {
            minter.Provider.Answer = call =>
                (string?)call.Body["model"] == "m"
                    ? call.CompleteChatAsync()
                    : call.JsonAsync("""{"error":{"message":"Secret prompt."}}""", status);
            for (var count = 0; count < 3; count++)
            {
                await minter.CallAsync(key, WrongModel);
                await minter.CallAsync(key);
            }

            return (await organizer.OpenAsync(Room.Dashboard)).All(".needs li");
        }

        Assert.Empty(await AfterThreeAsync(400));
        Assert.Empty(await AfterThreeAsync(404));
        var outage = Assert.Single(await AfterThreeAsync(500));

        Assert.StartsWith("The provider is failing for gpt The provider answers with status 500.", outage);
        Assert.Contains("Calls of Agents lab are failing", (await organizer.OpenAsync("/admin")).Of("#warnings"));
    }

    [Fact]
    public async Task One_call_that_meets_a_spent_daily_quota_tells_the_organizer_though_other_models_answer()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [TestWorkshop.M, TestWorkshop.Model("other", 1, 10)],
            }
        );
        using var organizer = await minter.OrganizerAsync();
        var key = (await minter.IssueKeyAsync()).Secret;
        minter.Provider.Answer = call =>
            (string?)call.Body["model"] == "m"
                ? call.JsonAsync("""{"message":"Tokens per day limit exceeded"}""", 429)
                : call.CompleteChatAsync();

        await minter.CallAsync(key);
        await minter.CallAsync(key, Http.Hello.Replace("\"m\"", "\"other\"", StringComparison.Ordinal));

        Assert.StartsWith(
            "The provider is failing for m The workshop's account has used up the provider's daily quota for",
            (await organizer.OpenAsync(Room.Dashboard)).Of(".needs .error")
        );
    }

    [Fact]
    public async Task A_near_cap_and_a_near_end_each_have_a_fix_and_the_files_warnings_follow_what_is_in_force()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                CapNanos = TestWorkshop.Usd(0.1m),
                EndsAt = TestClock.DefaultStart.AddMinutes(5),
            }
        );
        using var organizer = await minter.OrganizerAsync();
        minter.Provider.OutputTokens = 8100;
        await minter.CallAsync((await minter.IssueKeyAsync()).Secret);

        var page = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(["The cap is near", "Keys expire in 5 min"], page.All(".needs h3"));
        Assert.StartsWith(
            "upstream.guardrail.cap_usd: One key's $2.00 is more than the cap",
            page.Of("#file-warnings p")
        );

        page = await organizer.PressAsync(
            await organizer.PressAndAgreeAsync(page, "Raise it to $3.00"),
            "Add 30 minutes"
        );
        Assert.Equal(("", TestClock.DefaultStart.AddMinutes(35)), (page.Of("#attention"), minter.Workshop.EndsAt));
    }

    [Fact]
    public async Task A_busy_minute_does_not_end_a_month()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                CapNanos = TestWorkshop.Usd(200),
                CapReset = ResetPeriod.Monthly,
            }
        );
        using var organizer = await minter.OrganizerAsync();
        (minter.Provider.InputTokens, minter.Provider.OutputTokens) = (869_900, 10);
        await minter.CallAsync((await minter.IssueKeyAsync()).Secret);

        var page = await organizer.OpenAsync(Room.Dashboard);

        Assert.Equal(("$0.87 a day", "It lasts"), (page.Of("#burn-rate .figure"), page.Of("#forecast .figure")));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Search_ignores_accents_in_the_name_and_in_what_is_typed(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        (string Name, string Typed)[] people =
        [
            ("José Núñez", "jose nunez"),
            ("Zoe", "ZOË"),
            ("Łukasz Søren", "lukasz soren"),
            ("Strauß", "strauss"),
            ("Weiss", "weiß"),
            ("Nguyễn", "nguyen"),
            ("Rene\u0301e", "renée"),
            ("Σοφία", "σοφια"),
            ("李雷 (a+b)", "雷 (a+"),
        ];
        await minter.ClaimAsync("1@example.org", ("name", people[0].Name));
        foreach (var (name, _) in people[1..])
        {
            await minter.IssueKeyAsync(key => key.Name = name);
        }

        foreach (var (name, typed) in people)
        {
            Assert.Equal(
                [name],
                (await organizer.OpenAsync($"{Room.Dashboard}?q={Uri.EscapeDataString(typed)}")).All(".who a")
            );
        }
    }
}
