using Minter.Ledger;
using Minter.Ledger.Sql;

namespace Minter.Tests.Ledger;

public sealed class WriteLineTests
{
    private readonly HeldTimers _minute = new();

    [Fact]
    public async Task A_writer_keeps_its_place_while_those_before_it_commit_whatever_their_scope()
    {
        var folder = Directory.CreateTempSubdirectory("minter-");
        using (var database = new SqliteDatabase(folder.FullName, _minute))
        {
            TaskCompletionSource firstMayEnd = new(),
                secondMayEnd = new();
            var first = database.WriteAsync("claims", _ => firstMayEnd.Task);
            var second = database.WriteAsync("claims", _ => secondMayEnd.Task);
            var third = database.WriteAsync("alerts", _ => Task.FromResult("written"));
            var latecomer = database.WriteAsync("claims", _ => third);
            firstMayEnd.SetResult();
            await first;

            // The second's and the third's. With no context to post to, they act on it before this returns.
            await Task.Run(() => _minute.Fire(count: 2));
            secondMayEnd.SetResult();

            await second;
            Assert.Equal("written", await latecomer.WaitAsync(Eventually.Deadline));
        }

        folder.Delete(recursive: true);
    }

    [Fact]
    public async Task After_a_minute_without_a_commit_a_writer_is_told_why_and_takes_no_place()
    {
        var line = new WriteLine(_minute);
        var stuck = await line.EnterAsync();
        var waiting = line.EnterAsync();

        _minute.Fire();

        var refusal = await Assert.ThrowsAsync<LedgerUnavailableException>(() => waiting);
        Assert.Contains("too slow", refusal.Message, StringComparison.Ordinal);
        stuck.Dispose();
        using var next = await line.EnterAsync().WaitAsync(Eventually.Deadline);
    }
}
