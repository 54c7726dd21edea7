using Minter.Ledger;
using Minter.Ledger.Sql;

namespace Minter.Tests.Ledger;

public sealed class ConnectionLineTests
{
    [Fact]
    public async Task A_write_does_not_wait_for_a_whole_crowd_of_reads()
    {
        var line = new ConnectionLine(1, Eventually.Deadline, TimeProvider.System);
        await line.EnterAsync(isRead: true);
        var read = line.EnterAsync(isRead: true);
        var write = line.EnterAsync(isRead: false);
        var laterWrite = line.EnterAsync(isRead: false);

        line.Leave();
        Assert.Same(write, await Task.WhenAny(read, write, laterWrite));
        line.Leave();
        Assert.Same(read, await Task.WhenAny(read, laterWrite));
    }

    [Fact]
    public async Task Whoever_gives_up_is_told_why_and_takes_no_place()
    {
        var line = new ConnectionLine(1, TimeSpan.FromMilliseconds(1), TimeProvider.System);
        await line.EnterAsync(isRead: true);

        var refusal = await Assert.ThrowsAsync<LedgerUnavailableException>(() => line.EnterAsync(isRead: true));

        Assert.Contains("too slow", refusal.Message, StringComparison.Ordinal);
        line.Leave();
        await line.EnterAsync(isRead: true);
    }

    [Fact]
    public async Task An_outage_is_told_to_all_who_wait()
    {
        var line = new ConnectionLine(1, Eventually.Deadline, TimeProvider.System);
        await line.EnterAsync(isRead: true);
        Task[] waiting = [line.EnterAsync(isRead: true), line.EnterAsync(isRead: false)];

        line.TurnAway(new IOException());

        await Assert.AllAsync(waiting, task => Assert.ThrowsAsync<IOException>(() => task));
    }
}
