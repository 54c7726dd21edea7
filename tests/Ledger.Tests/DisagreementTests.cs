using Minter.Ledger.Holds;
using Minter.Ledger.Keys;

namespace Minter.Tests.Ledger;

/// <summary>What Redis has is older or newer than the record, or than the workshop file.</summary>
public sealed class DisagreementTests
{
    [Fact]
    public async Task A_revocation_and_a_pause_apply_after_the_record_was_put_back()
    {
        await using var minter = await TestMinter.StartAsync(Store.Shared);
        var key = await minter.IssueKeyAsync();
        var other = await minter.IssueKeyAsync();
        Task SetPausedAsync(bool paused) =>
            minter.Get<KeyBook>().ChangeAsync(minter.Workshop, async keys => (await keys.StateAsync()).Paused = paused);
        for (var edit = 1; edit <= 4; edit++)
        {
            await minter.ChangeKeyAsync(key, row => row.TopUp(1));
            await SetPausedAsync(edit % 2 == 1);
        }

        await TestStorage.RunAsync(minter.Storage.Postgres!, "UPDATE keys SET version = 1");
        await minter.ChangeKeyAsync(key, row => row.RevokedAt = minter.Time.GetUtcNow());
        Assert.Equal(Verdict.KeyRevoked, await minter.VerdictAsync(key));
        Assert.Contains("that PostgreSQL lacks", minter.Log.ToString(), StringComparison.Ordinal);

        await TestStorage.RunAsync(minter.Storage.Postgres!, "DELETE FROM workshop_states");
        await SetPausedAsync(true);
        Assert.Equal(Verdict.WorkshopPaused, await minter.VerdictAsync(other));
    }

    [Fact]
    public async Task A_key_that_the_record_has_lost_stops_working()
    {
        await using var minter = await TestMinter.StartAsync(Store.Shared);
        var key = await minter.IssueKeyAsync();

        await minter.RestartAsync(() => TestStorage.RunAsync(minter.Storage.Postgres!, "DELETE FROM keys"));

        await Eventually.TrueAsync(async () => await minter.VerdictAsync(key, 0) == Verdict.KeyUnknown);
    }

    [Fact]
    public async Task An_older_file_at_a_start_is_ignored_and_logged_and_any_save_wins()
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var first = await TestMinter.StartAsync(
            new TestSetup
            {
                Store = Store.Shared,
                Redis = redis.Url,
                Workshop = workshop => workshop with { CapNanos = 900, SavedAt = TestClock.DefaultStart.AddYears(1) },
            }
        );
        await using var second = await first.StartSecondNodeAsync();
        async Task<long> CapAsync() => (await second.Ledger.ReadWorkshopAsync(second.Workshop)).CapNanos;

        await second.RestartAsync(() =>
            Task.FromResult(second.Workshop = first.Workshop with { CapNanos = 100, SavedAt = TestClock.DefaultStart })
        );
        Assert.Equal(900, await CapAsync());
        Assert.Contains("file of lab is ignored", second.Log.ToString(), StringComparison.Ordinal);

        second.Workshop = second.Workshop with { SavedAt = TestClock.DefaultStart.AddSeconds(1) };
        Assert.Equal(100, await CapAsync());
        await Eventually.TrueAsync(() =>
            first.Ledger.Warnings.Any(line => line.Contains("save it again", StringComparison.Ordinal))
        );

        await redis.CommandAsync("flushall");
        await Eventually.TrueAsync(async () =>
            (
                await redis.CommandAsync(
                    "eval",
                    "return redis.call('hexists', redis.call('keys', '*:state')[1] or '', 'open')",
                    "0"
                )
            ).Trim() == "1"
        );
        await Eventually.TrueAsync(async () => await CapAsync() == 100);
    }
}
