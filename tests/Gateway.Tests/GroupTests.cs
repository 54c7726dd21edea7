using System.Net;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Reconciling;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

public sealed class GroupTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Five_hundred_calls_at_once_over_five_groups_stay_under_every_cap_and_equal_the_ledger(Store store)
    {
        // The first group is stopped by its keys' budgets, the last by its own, and the others also by the cap.
        decimal[] limits = [1, 0.2m, 0.2m, 0.2m, 0.03m];
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Store = store,
                Time = TimeProvider.System,
                Workshop = workshop =>
                    workshop with
                    {
                        StartsAt = null,
                        EndsAt = null,
                        BudgetNanos = Usd(0.06m),
                        CapNanos = Usd(0.7m),
                        RateLimit = new(100_000, null, null, 1000),
                    },
            }
        );
        (minter.Provider.InputTokens, minter.Provider.OutputTokens) = (10, 1000);
        minter.Provider.Answer = call => call.CompleteChatAsync(() => Task.Delay(20));
        List<IssuedKey> keys = [];
        for (var index = 0; index < 25; index++)
        {
            keys.Add(await minter.IssueKeyAsync());
            await minter.JoinAsync(keys[index], $"team {index % 5}");
            await minter.LimitGroupAsync($"team {index % 5}", Usd(limits[index % 5]));
        }

        async Task<string?> CallAsync(int call)
        {
            using var client = minter.Client(keys[call % 25].Secret);
            var answer = await client
                .ChatAsync($$"""{{Http.Hello[..^1]}},"max_tokens":1000,"user":"{{call % 25}}"}""")
                .JsonAsync();
            return (string?)answer["error"]?["code"];
        }

        await Task.WhenAll(Enumerable.Range(0, 500).Select(CallAsync));

        var pool = await minter.SettledAsync();
        Assert.Equal(minter.Provider.BillNanos, pool.SpentNanos);
        Assert.InRange(pool.SpentNanos, Usd(0.6m), Usd(0.7m));
        var bills = keys.Select((_, index) => minter.Provider.BillOf($"{index}")).ToList();
        foreach (var (index, key) in keys.Index())
        {
            var status = await minter.ReadKeyAsync(key);
            Assert.Equal(
                (bills[index], bills.Where((_, other) => other % 5 == index % 5).Sum()),
                (status.SpentNanos, status.Group!.SpentNanos)
            );
            Assert.InRange(status.SpentNanos, 0, Usd(0.06m));
            Assert.InRange(status.Group.SpentNanos, 0, Usd(limits[index % 5]));
        }

        // In the rush the cap may have come first. Out of its way, the smallest group runs into its own budget.
        minter.Workshop = minter.Workshop with { CapNanos = Usd(100) };
        await Eventually.TrueAsync(async () => await CallAsync(4) == "group_budget_exhausted");
        await minter.SettledAsync();
        Assert.InRange(
            Enumerable.Range(0, 5).Sum(member => minter.Provider.BillOf($"{(member * 5) + 4}")),
            Usd(0.025m),
            Usd(0.03m)
        );
        await minter.Ledger.FlushAsync();
        Assert.Empty((await Reconciliation.RunAsync(minter.Get<LedgerOptions>())).Single().Differences);
    }

    [Fact]
    public async Task A_member_sees_the_groups_balance_and_is_told_when_it_is_what_stops_them()
    {
        await using var minter = await TestMinter.StartAsync();
        var key = await minter.IssueKeyAsync();
        await minter.JoinAsync(key, "Red team");
        await minter.LimitGroupAsync("Red team", Usd(0.5m));
        using var client = minter.Client(key.Secret);

        Assert.Equal("0.49979", (await client.ChatAsync()).Header("x-minter-remaining-usd"));
        var shown = await client.GetAsync("/v1/key").JsonAsync();
        Assert.Equal(
            ("Red team", 1.99979m, 0.49979m),
            (
                (string)shown["group"]!,
                (decimal)shown["remaining_usd"]!,
                (decimal)shown["group_balance"]!["remaining_usd"]!
            )
        );

        await minter.LimitGroupAsync("Red team", 0);
        var refusal = await client.ChatAsync();
        Assert.Equal(HttpStatusCode.PaymentRequired, refusal.StatusCode);
        Assert.Contains(
            "your group, Red team, has $0.00 left",
            (string)(await refusal.JsonAsync())["error"]!["message"]!,
            StringComparison.Ordinal
        );
    }
}
