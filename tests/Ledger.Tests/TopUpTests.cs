using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.TopUps;

namespace Minter.Tests.Ledger;

public sealed class TopUpTests
{
    [Theory]
    [InlineData(Store.Embedded, false)]
    [InlineData(Store.Shared, false)]
    [InlineData(Store.Embedded, true)]
    [InlineData(Store.Shared, true)]
    public async Task An_undo_skips_the_keys_whose_limit_was_set_since_and_no_others(Store store, bool isUpgradedFirst)
    {
        (string Before, string After, long Dollars)[] cases =
        [
            ("{}", "{}", 2),
            ("""{"limit_usd":5}""", "{}", 5),
            ("{}", """{"group":"no limit crew"}""", 2),
            ("{}", """{"limit_usd":7}""", 7),
            ("""{"limit_usd":5}""", """{"name":"Ada","limit_usd":8}""", 8),
            // The same as it is after the top-up.
            ("""{"limit_usd":5}""", """{"limit_usd":6}""", 6),
        ];
        await using var minter = await TestMinter.StartAsync(store);
        List<IssuedKey> keys = [];
        foreach (var (before, _, _) in cases)
        {
            keys.Add(await minter.IssueKeyAsync());
            await PatchAsync(minter, keys[^1], before);
        }

        minter.Clock.Advance(TimeSpan.FromSeconds(1));
        await TopUpAllAsync(minter);
        foreach (var (key, change) in keys.Zip(cases))
        {
            await PatchAsync(minter, key, change.After);
        }

        if (isUpgradedFirst)
        {
            await minter.UpgradeFromAsync("ClassesAndTeams");
        }

        Assert.Equal(3, await UndoAsync(minter));
        var statuses = await Task.WhenAll(keys.Select(minter.ReadKeyAsync));
        Assert.Equal(
            cases.Select(each => each.Dollars * Nanos.PerDollar),
            statuses.Select(key => key.LimitNanos!.Value)
        );
    }

    [Fact]
    public async Task A_limit_that_is_set_without_an_audit_entry_counts_and_a_further_top_up_does_not()
    {
        await using var minter = await TestMinter.StartAsync();
        var set = await minter.IssueKeyAsync();
        var following = await minter.IssueKeyAsync();
        var raised = await minter.IssueKeyAsync(key => key.SetLimit(10));
        await TopUpAllAsync(minter);
        await minter.ChangeKeyAsync(set, key => key.SetLimit(7));
        await minter.ChangeKeyAsync(following, key => key.FollowBudget());
        await minter.ChangeKeyAsync(following, key => key.TopUp(5));
        await minter.ChangeKeyAsync(raised, key => key.TopUp(5));

        Assert.Equal(1, await UndoAsync(minter));

        Assert.Equal(7, (await minter.ReadKeyAsync(set)).LimitNanos);
        Assert.Equal(minter.Workshop.BudgetNanos + 5, (await minter.ReadKeyAsync(following)).LimitNanos);
        Assert.Equal(15, (await minter.ReadKeyAsync(raised)).LimitNanos);
    }

    private static async Task PatchAsync(TestMinter minter, IssuedKey key, string fields)
    {
        using var script = minter.Client(TestMinter.AdminKey);
        (await script.PatchAsync($"/api/v1/keys/{key.Key.Id}", Http.Json(fields))).EnsureSuccessStatusCode();
    }

    private static Task<bool> TopUpAllAsync(TestMinter minter) =>
        minter
            .Get<KeyBook>()
            .ChangeAsync(minter.Workshop, keys =>
            {
                var topUp = new TopUpRow
                {
                    Id = "top_1",
                    Workshop = keys.Workshop.Slug,
                    At = keys.Now,
                    Nanos = Nanos.PerDollar,
                };
                TopUpBook.Raise(keys, topUp, keys.Keys.ToList());
                return Task.FromResult(true);
            });

    private static Task<int> UndoAsync(TestMinter minter) =>
        minter
            .Get<KeyBook>()
            .ChangeAsync(minter.Workshop, keys => TopUpBook.UndoAsync(keys, keys.Db.Set<TopUpRow>().Single()));
}
