using Minter.Ledger;
using Minter.Ledger.Sql;

namespace Minter.Tests.Ledger;

public sealed class WriteBehindTests
{
    [Fact]
    public async Task Rows_outlast_a_failed_write_and_the_host_writes_them_before_it_stops()
    {
        await using var minter = await TestMinter.StartAsync();
        var isAway = true;
        List<int> written = [];
        var queue = minter
            .Get<Database>()
            .WriteBehind<int>(
                rows =>
                {
                    written.AddRange(isAway ? throw new LedgerUnavailableException("Away.") : rows);
                    return Task.CompletedTask;
                },
                capacity: 2
            );
        Assert.Equal([true, true, false], new[] { 1, 2, 3 }.Select(queue.TryAdd).ToList());
        await Assert.ThrowsAsync<LedgerUnavailableException>(queue.FlushAsync);

        isAway = false;
        await minter.RestartAsync();

        Assert.Equal([1, 2], written);
    }
}
