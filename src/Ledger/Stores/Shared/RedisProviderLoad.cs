using Minter.Ledger.Holds;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Workshops;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>Where Redis does not answer, a call goes uncounted: it is held already, and the provider can still refuse it.</summary>
internal sealed class RedisProviderLoad(SharedLedger ledger, TimeProvider time) : IProviderLoad
{
    private const CommandFlags Unawaited = CommandFlags.FireAndForget;

    /// <summary>A node that has not reported for this long is gone.</summary>
    private static readonly TimeSpan ReportLife = TimeSpan.FromSeconds(5);

    private readonly string _node = Guid.NewGuid().ToString("N");

    public async ValueTask<TimeSpan> TryStartAsync(ProviderCall started)
    {
        var shared = ledger.Find(started.Workshop.Slug);
        var limit = started.Workshop.ProviderLimit;
        var asked = new ProviderCallRecord(
            Now: started.At.ToUnixTimeMilliseconds(),
            started.Tokens,
            Rpm: limit.Rpm ?? 0,
            Tpm: limit.Tpm ?? 0,
            Concurrent: limit.Concurrent ?? 0,
            PollMs: (long)IProviderLoad.PlacePoll.TotalMilliseconds
        );
        try
        {
            return shared.CanReachRedis
                ? TimeSpan.FromMilliseconds(
                    (long)await shared.Redis.RunAsync(Script.Provider, Packer.Pack(asked, started.HoldId, _node))
                )
                : TimeSpan.Zero;
        }
        catch (LedgerUnavailableException)
        {
            return TimeSpan.Zero;
        }
    }

    public void Finish(ProviderCall started, long tokens) =>
        ledger
            .Find(started.Workshop.Slug)
            .Redis.SendUnawaited(
                (redis, together) =>
                {
                    var second = $"{SentField.Tokens}{started.At.ToUnixTimeSeconds()}";
                    _ = together.SetRemoveAsync(redis.KeyOf(Script.Running), started.HoldId, Unawaited);
                    _ = together.HashIncrementAsync(
                        redis.KeyOf(Script.Sent),
                        second,
                        tokens - started.Tokens,
                        Unawaited
                    );
                }
            );

    public void Report(Workshop workshop, QueueStanding queue) =>
        ledger
            .Find(workshop.Slug)
            .Redis.SendUnawaited(
                (redis, together) =>
                {
                    var report = new QueueRecord(
                        time.GetUtcNow().ToUnixTimeMilliseconds(),
                        queue.Waiting,
                        (long)queue.LongestWait.TotalMilliseconds
                    );
                    _ = together.HashSetAsync(redis.KeyOf("queues"), _node, Packer.Pack(report), flags: Unawaited);
                    _ = together.KeyExpireAsync(redis.KeyOf("queues"), ReportLife, Unawaited);
                }
            );

    public async ValueTask<QueueStanding> ReadQueueAsync(Workshop workshop)
    {
        var redis = ledger.Find(workshop.Slug).Redis;
        var oldest = (time.GetUtcNow() - ReportLife).ToUnixTimeMilliseconds();
        var reports = (await RedisLink.Guard(redis.Db.HashValuesAsync(redis.KeyOf("queues"))))
            .Select(packed => new Unpacker((byte[]?)packed).Record<QueueRecord>())
            .Where(report => report.At > oldest)
            .DefaultIfEmpty()
            .ToList();
        return new(
            reports.Sum(report => report.Waiting),
            TimeSpan.FromMilliseconds(reports.Max(report => report.LongestWaitMs))
        );
    }
}
