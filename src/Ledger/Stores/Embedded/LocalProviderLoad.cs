using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Minter.Ledger.ProviderLoad;

namespace Minter.Ledger.Embedded;

/// <summary><c>provider.lua</c> has the same rules.</summary>
internal sealed class LocalProviderLoad : IProviderLoad
{
    private readonly ConcurrentDictionary<string, Load> _loads = new();
    private readonly ConcurrentDictionary<string, IReadOnlyList<SilentCall>> _silent = new();

    public ValueTask<TimeSpan> TryStartAsync(ProviderCall started)
    {
        var load = Of(started.Workshop);
        lock (load)
        {
            var wait = UntilTheMinuteHasRoom(load, started);
            if (wait > TimeSpan.Zero)
            {
                return new(wait);
            }

            if (load.Running + started.SparePlaces >= started.Workshop.ProviderLimit.Concurrent)
            {
                return new(IProviderLoad.PlacePoll);
            }

            load.Add(started, new(1, started.Tokens));
            load.Running++;
            return new(TimeSpan.Zero);
        }
    }

    public void Finish(ProviderCall started, long tokens) => End(started, new(0, tokens - started.Tokens));

    public void TakeBack(ProviderCall started) => End(started, new(-1, -started.Tokens));

    public void Report(Workshop workshop, QueueStanding queue)
    {
        var load = Of(workshop);
        lock (load)
        {
            load.Queue = queue;
        }
    }

    public ValueTask<QueueStanding> ReadQueueAsync(Workshop workshop)
    {
        var load = Of(workshop);
        lock (load)
        {
            return new(load.Queue);
        }
    }

    public void ReportSilent(string slug, IReadOnlyList<SilentCall> calls) => _silent[slug] = calls;

    public ValueTask<IReadOnlyList<SilentCall>> ReadSilentAsync(string slug) =>
        new(_silent.GetValueOrDefault(slug, []));

    /// <summary>Adds up the seconds from the newest on. The one at which a limit is reached has to drop out of the minute first.</summary>
    private static TimeSpan UntilTheMinuteHasRoom(Load load, ProviderCall started)
    {
        var limit = started.Workshop.ProviderLimit;
        var now = started.At.ToUnixTimeSeconds();
        foreach (
            var old in load
                .Seconds.Keys.Where(second => Math.Abs(now - second) >= IProviderLoad.CountedSeconds)
                .ToList()
        )
        {
            load.Seconds.Remove(old);
        }

        Sent all = default;
        Sent own = default;
        foreach (var (second, byKey) in load.Seconds.Reverse())
        {
            all += byKey[Load.AllKeys];
            own += started.KeyId is { } keyId ? byKey.GetValueOrDefault(keyId) : default;
            var spareTokens = own.Tokens > 0 ? (own.Tokens / IProviderLoad.UsedPerSpare) + started.InputTokens : 0;
            if (
                all.Requests + (own.Requests / IProviderLoad.UsedPerSpare) >= limit.Rpm
                || all.Tokens + spareTokens >= limit.Tpm
            )
            {
                return DateTimeOffset.FromUnixTimeSeconds(second + IProviderLoad.CountedSeconds) - started.At;
            }
        }

        return TimeSpan.Zero;
    }

    private void End(ProviderCall started, Sent correction)
    {
        var load = Of(started.Workshop);
        lock (load)
        {
            load.Add(started, correction);
            load.Running--;
        }
    }

    private Load Of(Workshop workshop) => _loads.GetOrAdd(workshop.Slug, _ => new());

    private readonly record struct Sent(long Requests, long Tokens)
    {
        public static Sent operator +(Sent one, Sent other) =>
            new(one.Requests + other.Requests, one.Tokens + other.Tokens);
    }

    private sealed class Load
    {
        public const string AllKeys = "";

        /// <summary>What was sent in each second, by the key's id.</summary>
        public SortedDictionary<long, Dictionary<string, Sent>> Seconds { get; } = [];

        public long Running { get; set; }

        public QueueStanding Queue { get; set; }

        public void Add(ProviderCall call, Sent sent)
        {
            var second = call.At.ToUnixTimeSeconds();
            var byKey = Seconds.GetValueOrDefault(second) ?? (Seconds[second] = []);
            CollectionsMarshal.GetValueRefOrAddDefault(byKey, AllKeys, out _) += sent;
            if (call.KeyId is { } keyId)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(byKey, keyId, out _) += sent;
            }
        }
    }
}
