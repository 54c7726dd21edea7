using Minter.Ledger.Workshops;
using Minter.Tests.Portal.Harness;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Portal.Dashboard;

/// <summary>What the pages say stops a key, against what its next call gets.</summary>
public sealed class StopTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Badges_and_filters_agree_with_the_next_call_though_embeddings_would_still_fit(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                Models = [M, Model("embedding", 0.02m, 0)],
            }
        );
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var key = await minter.ClaimInAsync(holder, "ann", "Red");
        await minter.SpendAsync(key, 0.999m);
        var open = minter.Workshop;
        (Workshop Workshop, string Badge, string Call, string? Filter)[] states =
        [
            (open with { BudgetNanos = Usd(1) }, "Used up", "key_budget_exhausted", "out-of-money"),
            (open with { GroupBudgetNanos = Usd(1) }, "Group spent", "group_budget_exhausted", "shared-budget"),
            (open with { CapNanos = Usd(1) }, "Cap spent", "workshop_budget_exhausted", "shared-budget"),
            (open with { IsActive = false }, "Paused", "workshop_paused", null),
            (open with { BudgetNanos = Usd(1), OverdraftNanos = Usd(1) }, "Active", "ok", "active"),
            (open, "Active", "ok", "active"),
        ];

        foreach (var (workshop, badge, call, filter) in states)
        {
            minter.Workshop = workshop;
            Assert.Equal(badge, (await holder.OpenAsync(Room.KeyPage)).Of("#balance .badge"));
            Assert.Equal(badge, (await organizer.OpenAsync(Room.Dashboard)).Of("#attendee-rows .badge"));
            foreach (var show in new[] { "active", "out-of-money", "shared-budget" })
            {
                var shown = (await organizer.OpenAsync($"{Room.Dashboard}?show={show}")).All(".who a");
                Assert.Equal((badge, show, show == filter), (badge, show, shown.Count == 1));
            }

            Assert.Equal(call, await minter.CallAsync(key));
        }

        minter.Workshop = open with { CapNanos = Usd(1) };
        var dashboard = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(("Budget spent", "Spent"), (dashboard.Of("#claims .badge"), dashboard.Of("#forecast .figure")));
        using var late = minter.Visit();
        Assert.Equal("Budget spent", (await late.OpenAsync(Room.ClaimPage)).Of("#standing .badge"));
    }

    [Fact]
    public async Task A_key_is_judged_by_its_own_models_and_its_page_lists_only_those()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [M, Model("dear", 5000, 5000)],
            }
        );
        using var holder = minter.Visit();
        var key = await minter.ClaimInAsync(holder, "ann");
        await minter.ChangeAsync(await minter.AttendeeAsync("ann@example.org"), (_, row) =>
            Task.FromResult(row.AllowedModels = ["dear"])
        );

        var page = await holder.OpenAsync(Room.KeyPage);

        Assert.Equal(["dear"], page.All("#models strong"));
        Assert.Equal("Used up", page.Of("#balance .badge"));
        Assert.Equal(
            "key_budget_exhausted",
            await minter.CallAsync(key, Http.Hello.Replace("\"m\"", "\"dear\"", StringComparison.Ordinal))
        );
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task People_stay_on_the_list_through_changes_that_do_not_help_them(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        using var admin = minter.Client(TestMinter.AdminKey);
        var large = await minter.IssueKeyAsync(key => key.Name = "large");
        var wrong = await minter.IssueKeyAsync(key => key.Name = "wrong");
        await minter.SpendAsync(large.Secret, 1.9m);
        await minter.CallAsync(large.Secret, Spending.Prompt(100_000));
        for (var count = 0; count < 3; count++)
        {
            await minter.CallAsync(wrong.Secret, Http.Hello.Replace("\"m\"", "\"gpt\"", StringComparison.Ordinal));
        }

        var before = await organizer.OpenAsync(Room.Dashboard);
        minter.Clock.Advance(TimeSpan.FromSeconds(1));
        (
            await admin.PatchAsync("/api/v1/workshops/lab", Http.Json("""{"max_keys":50,"budget_usd":2.01}"""))
        ).EnsureSuccessStatusCode();

        var after = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(["large is out of money", "wrong was refused 3 times in a row"], after.All(".needs h3"));
        Assert.Equal(IdsOf(before), IdsOf(after));

        await minter.ChangeKeyAsync(large, key => key.TopUp(Usd(1)));
        minter.Workshop = minter.Workshop with { Models = [M, Model("gpt", 1, 10)] };
        Assert.Empty((await organizer.OpenAsync(Room.Dashboard)).All(".needs h3"));
    }

    [Theory]
    [InlineData("budget", 2, "Add $1.40")]
    [InlineData("budget", 500_000, "Add $2.00")]
    [InlineData("group", 1_000_000, "Raise it to $4.00")]
    [InlineData("cap", 2, "Raise it to $12.00")]
    [InlineData("cap", 1_000_000, "Raise it to $12.00")]
    public async Task After_the_offered_fix_the_call_that_was_refused_works(string lowered, int bytes, string fix)
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                BudgetNanos = Usd(10),
            }
        );
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var key = await minter.ClaimInAsync(holder, "ann", "Red");
        await minter.SpendAsync(key, 1.45m);
        minter.Workshop = lowered switch
        {
            "budget" => minter.Workshop with { BudgetNanos = Usd(0.2m) },
            "group" => minter.Workshop with { GroupBudgetNanos = Usd(0.2m) },
            _ => minter.Workshop with { CapNanos = Usd(0.2m) },
        };
        Assert.EndsWith("budget_exhausted", await minter.CallAsync(key, Spending.Prompt(bytes)));

        var dashboard = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal([fix], dashboard.Taps());
        await organizer.PressAndAgreeAsync(dashboard, fix);

        Assert.Equal("ok", await minter.CallAsync(key, Spending.Prompt(bytes)));
    }

    [Fact]
    public async Task A_top_up_is_not_offered_while_the_cap_would_refuse_the_call_anyway()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop => workshop with { CapNanos = Usd(2) });
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var key = await minter.ClaimInAsync(holder, "ann");
        await minter.SpendAsync(key, 2);

        var dashboard = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(["The cap is reached", "ann is out of money"], dashboard.All(".needs h3"));
        Assert.EndsWith("The workshop's cap has too little left, so raise that first.", dashboard.All(".needs p")[1]);
        await organizer.PressAsync(dashboard, Assert.Single(dashboard.Taps()));
        await organizer.PressAsync(Room.Dashboard, "Add $1.00");

        Assert.Equal("ok", await minter.CallAsync(key));
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_wish_of_a_member_of_a_spent_group_is_the_groups(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop =>
            workshop with
            {
                GroupBudgetNanos = Usd(1),
            }
        );
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var key = await minter.ClaimInAsync(holder, "ann", "Red");
        await minter.SpendAsync(key, 1);
        await holder.PressAsync(Room.KeyPage, "Ask for more");
        await minter.ChangeAsync(await minter.AttendeeAsync("ann@example.org"), (_, row) =>
        {
            row.TopUp(Usd(1));
            return Task.CompletedTask;
        });

        var dashboard = await organizer.OpenAsync(Room.Dashboard);
        Assert.Equal(
            ["The group Red is out of money", "ann asks for more for the group Red"],
            dashboard.All(".needs h3")
        );
        Assert.Equal(["Raise it to $2.00", "Not now"], dashboard.Taps());
        await organizer.PressAsync(dashboard, "Raise it to $2.00");

        Assert.Empty((await organizer.OpenAsync(Room.Dashboard)).All(".needs li"));
        Assert.Equal(
            "The organizer has added $1.00 for your group since you asked.",
            (await holder.OpenAsync(Room.KeyPage)).Of("#ask .notice")
        );
        Assert.Equal("ok", await minter.CallAsync(key));
    }

    [Theory]
    [InlineData(true, 2, "The cap is reached", "The whole workshop's budget is spent")]
    [InlineData(true, 20_000, "The cap is too low for some calls", "The whole workshop has $0.0")]
    [InlineData(false, 2, "The group Red is out of money", "Your group's budget is spent")]
    [InlineData(false, 20_000, "The group Red is out of money", "Your group has $0.0")]
    public async Task An_answer_that_a_shared_budget_cut_short_names_that_budget(
        bool isCap,
        int bytes,
        string need,
        string cause
    )
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            isCap ? workshop with { CapNanos = Usd(0.05m) } : workshop with { GroupBudgetNanos = Usd(0.05m) }
        );
        using Visitor holder = minter.Visit(),
            organizer = await minter.OrganizerAsync();
        var key = await minter.ClaimInAsync(holder, "ann", "Red");
        minter.Provider.WriteToTheLimit();
        minter.Provider.InputTokens += bytes / 4;

        await minter.CallAsync(key, Spending.Prompt(bytes));

        Assert.Equal([need], (await organizer.OpenAsync(Room.Dashboard)).All(".needs h3"));
        Assert.StartsWith(
            $"Your last answer was cut short. {cause}",
            (await holder.OpenAsync(Room.KeyPage)).Of("#obstacle")
        );
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task The_forecast_names_no_time_that_the_budgets_cannot_reach(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, workshop => workshop with { CapNanos = Usd(7) });
        using var organizer = await minter.OrganizerAsync();
        for (var count = 0; count < 3; count++)
        {
            await minter.SpendAsync((await minter.IssueKeyAsync()).Secret, 0.08m);
        }

        async Task<string?> ForecastAsync() => (await organizer.OpenAsync(Room.Dashboard)).Of("#forecast");

        Assert.EndsWith("It lasts The keys that are out can spend only $5.76 more.", await ForecastAsync());

        var unlimited = await minter.IssueKeyAsync(key => key.SetLimit(null));
        Assert.Contains("in 28 min", await ForecastAsync());

        await minter.JoinAsync(unlimited, "Red");
        await minter.LimitGroupAsync("Red", Usd(0.5m));
        await minter.SpendAsync(unlimited.Secret, 0.1m);
        Assert.EndsWith("can spend only $6.16 more.", await ForecastAsync());
    }

    [Fact]
    public async Task Needs_keep_their_order_and_ids_whoever_was_refused_last()
    {
        await using var minter = await TestMinter.StartAsync(workshop: workshop =>
            workshop with
            {
                Models = [M, Model("n", 1, 10)],
            }
        );
        using var organizer = await minter.OrganizerAsync();
        List<string> callers = [(await minter.IssueKeyAsync()).Secret, (await minter.IssueKeyAsync()).Secret];
        List<string> poor = [];
        for (var count = 0; count < 2; count++)
        {
            poor.Add((await minter.IssueKeyAsync(key => key.SetLimit(0))).Secret);
        }

        minter.Provider.Answer = call => call.JsonAsync("{}", 500);
        async Task<List<string?>> IdsAfterAsync(params int[] order)
        {
            foreach (var index in order)
            {
                await minter.CallAsync(poor[index]);
                callers.Reverse(0, index * 2);
                await minter.CallAsync(
                    callers[0],
                    Http.Hello.Replace("\"m\"", $"\"{minter.Workshop.Models[index].Id}\"", StringComparison.Ordinal)
                );
            }

            return IdsOf(await organizer.OpenAsync(Room.Dashboard));
        }

        var first = await IdsAfterAsync(0, 1, 0, 1, 0, 1);

        Assert.Equal(3, first.Count);
        Assert.Equal(first, await IdsAfterAsync(0));
    }

    private static List<string?> IdsOf(Seen dashboard) =>
        [.. dashboard.Document.QuerySelectorAll(".needs li").Select(need => need.Id)];
}
