using System.Text.Json;
using Minter.Ledger.Holds;
using Minter.Ledger.ProviderLoad;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>Where Redis does not answer, a call goes uncounted. Its hold then fails too, and says why.</summary>
internal sealed class RedisProviderLoad(SharedLedger ledger, TimeProvider time) : IProviderLoad
{
    private const CommandFlags Unawaited = CommandFlags.FireAndForget;
    private const string Silences = "silences";

    /// <summary>A node that has not reported for this long is gone.</summary>
    private static readonly TimeSpan ReportLife = TimeSpan.FromSeconds(5);

    /// <summary>Longer, so that nodes whose clocks differ still agree on an outage.</summary>
    private static readonly TimeSpan SilenceLife = TimeSpan.FromMinutes(1);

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
            PollMs: (long)IProviderLoad.PlacePoll.TotalMilliseconds,
            started.InputTokens,
            started.SparePlaces
        );
        try
        {
            return shared.CanReachRedis
                ? TimeSpan.FromMilliseconds(
                    (long)
                        await shared.Redis.RunAsync(
                            Script.Provider,
                            [Packer.Pack(asked, started.HoldId, _node)],
                            beforeLoading: null,
                            started.KeyId is { } keyId ? [$"{Script.Sent}:{keyId}", $"{Script.Running}:{keyId}"] : []
                        )
                )
                : TimeSpan.Zero;
        }
        catch (LedgerUnavailableException)
        {
            return TimeSpan.Zero;
        }
    }

    public void Finish(ProviderCall started, long tokens) => End(started, requests: 0, tokens - started.Tokens);

    public void TakeBack(ProviderCall started) => End(started, requests: -1, -started.Tokens);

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
                    var ofKeys = queue.ByKey?.SelectMany(key =>
                        Packer.Pack([key.Value.Calls, (long)key.Value.Reason], key.Key)
                    );
                    byte[] packed = [.. Packer.Pack(report), .. ofKeys ?? []];
                    _ = together.HashSetAsync(redis.KeyOf("queues"), _node, packed, flags: Unawaited);
                    _ = together.KeyExpireAsync(redis.KeyOf("queues"), ReportLife, Unawaited);
                }
            );

    public async ValueTask<QueueStanding> ReadQueueAsync(Workshop workshop)
    {
        var redis = ledger.Find(workshop.Slug).Redis;
        var oldest = (time.GetUtcNow() - ReportLife).ToUnixTimeMilliseconds();
        QueueStanding all = default;
        Dictionary<string, KeyWaiting> byKey = [];
        foreach (var packed in await RedisLink.Guard(redis.Db.HashValuesAsync(redis.KeyOf("queues"))))
        {
            var bytes = new Unpacker((byte[]?)packed);
            var report = bytes.Record<QueueRecord>();
            if (report.At <= oldest)
            {
                continue;
            }

            var longest = TimeSpan.FromMilliseconds(report.LongestWaitMs);
            all = new(all.Waiting + report.Waiting, longest > all.LongestWait ? longest : all.LongestWait);
            while (!bytes.IsAtEnd)
            {
                var waiting = new KeyWaiting(bytes.Number(), (WaitReason)bytes.Number());
                var keyId = bytes.Text();
                byKey[keyId] = waiting with { Calls = waiting.Calls + byKey.GetValueOrDefault(keyId).Calls };
            }
        }

        return all with
        {
            ByKey = byKey.Count > 0 ? byKey : null,
        };
    }

    public void ReportSilent(string slug, IReadOnlyList<SilentCall> calls) =>
        ledger
            .Find(slug)
            .Redis.SendUnawaited(
                (redis, together) =>
                {
                    var report = JsonSerializer.Serialize(new SilenceReport(time.GetUtcNow(), calls));
                    _ = together.HashSetAsync(redis.KeyOf(Silences), _node, report, flags: Unawaited);
                    _ = together.KeyExpireAsync(redis.KeyOf(Silences), ReportLife, Unawaited);
                }
            );

    public async ValueTask<IReadOnlyList<SilentCall>> ReadSilentAsync(string slug)
    {
        var redis = ledger.Find(slug).Redis;
        try
        {
            return
            [
                .. (await RedisLink.Guard(redis.Db.HashValuesAsync(redis.KeyOf(Silences))))
                    .Select(json => JsonSerializer.Deserialize<SilenceReport>((byte[])json!)!)
                    .Where(report => (time.GetUtcNow() - report.At).Duration() < SilenceLife)
                    .SelectMany(report => report.Calls),
            ];
        }
        catch (LedgerUnavailableException)
        {
            return [];
        }
    }

    private void End(ProviderCall started, long requests, long tokens) =>
        ledger
            .Find(started.Workshop.Slug)
            .Redis.SendUnawaited(
                (redis, together) =>
                {
                    var second = started.At.ToUnixTimeSeconds();
                    _ = together.SetRemoveAsync(redis.KeyOf(Script.Running), started.HoldId, Unawaited);
                    string[] names = started.KeyId is { } keyId
                        ? [Script.Sent, $"{Script.Sent}:{keyId}"]
                        : [Script.Sent];
                    foreach (var counts in names.Select(redis.KeyOf))
                    {
                        _ = together.HashIncrementAsync(counts, $"{SentField.Requests}{second}", requests, Unawaited);
                        _ = together.HashIncrementAsync(counts, $"{SentField.Tokens}{second}", tokens, Unawaited);
                        _ = together.KeyExpireAsync(
                            counts,
                            TimeSpan.FromSeconds(IProviderLoad.CountedSeconds),
                            Unawaited
                        );
                    }
                }
            );

    private sealed record SilenceReport(DateTimeOffset At, IReadOnlyList<SilentCall> Calls);
}
