using Minter.Ledger.Shared;
using Minter.Ledger.Sql;

namespace Minter.Tests.Ledger;

/// <summary>Redis has a state under the names of two formats.</summary>
public sealed class InheritanceTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_state_of_the_latest_rebuild_is_kept_whichever_format_has_it(bool earlierHasIt)
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var minter = await TestMinter.StartAsync(new TestSetup { Store = Store.Shared, Redis = redis.Url });
        var prefix = $"minter:{await Installation.FindAsync(minter.Get<Database>())}:{{{TestWorkshop.Slug}}}:";
        var present = prefix + RedisWorkshop.KeyNamesIn(StoredFormat.Present)[0];
        var earlier = prefix + "state";
        var key = await minter.IssueKeyAsync();
        await minter.SpendAsync(key, 100);
        await minter.RestartAsync(() => redis.CommandAsync("rename", present, "stale"));
        await minter.SpendAsync(key, 200);

        await minter.RestartAsync(async () =>
        {
            if (earlierHasIt)
            {
                await redis.CommandAsync("rename", present, earlier);
            }

            await redis.CommandAsync("rename", "stale", earlierHasIt ? present : earlier);
        });

        Assert.Equal(300, (await minter.Ledger.ReadWorkshopAsync(minter.Workshop)).SpentNanos);
        Assert.Equal("0", (await redis.CommandAsync("exists", earlier)).Trim());
    }
}
