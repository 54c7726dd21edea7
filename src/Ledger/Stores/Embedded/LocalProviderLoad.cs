using System.Collections.Concurrent;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.Embedded;

/// <summary><c>provider.lua</c> has the same rules.</summary>
internal sealed class LocalProviderLoad : IProviderLoad
{
    private readonly ConcurrentDictionary<string, Load> _loads = new();

    public ValueTask<TimeSpan> TryStartAsync(ProviderCall started)
    {
        var load = Of(started.Workshop);
        var limit = started.Workshop.ProviderLimit;
        var now = started.At.ToUnixTimeSeconds();
        lock (load)
        {
            foreach (
                var old in load
                    .Seconds.Keys.Where(second => Math.Abs(now - second) >= IProviderLoad.CountedSeconds)
                    .ToList()
            )
            {
                load.Seconds.Remove(old);
            }

            var requests = 0L;
            var tokens = 0L;
            foreach (var (second, sent) in load.Seconds.Reverse())
            {
                requests += sent.Requests;
                tokens += sent.Tokens;
                if (requests >= limit.Rpm || tokens >= limit.Tpm)
                {
                    return new(DateTimeOffset.FromUnixTimeSeconds(second + IProviderLoad.CountedSeconds) - started.At);
                }
            }

            if (load.Running >= limit.Concurrent)
            {
                return new(IProviderLoad.PlacePoll);
            }

            load.Add(now, requests: 1, started.Tokens);
            load.Running++;
            return new(TimeSpan.Zero);
        }
    }

    public void Finish(ProviderCall started, long tokens)
    {
        var load = Of(started.Workshop);
        lock (load)
        {
            load.Add(started.At.ToUnixTimeSeconds(), requests: 0, tokens - started.Tokens);
            load.Running--;
        }
    }

    public void Report(Workshop workshop, QueueStanding queue) => Of(workshop).Queue = queue;

    public ValueTask<QueueStanding> ReadQueueAsync(Workshop workshop) => new(Of(workshop).Queue);

    private Load Of(Workshop workshop) => _loads.GetOrAdd(workshop.Slug, _ => new());

    private sealed class Load
    {
        public SortedDictionary<long, (long Requests, long Tokens)> Seconds { get; } = [];

        public long Running { get; set; }

        public QueueStanding Queue { get; set; }

        public void Add(long second, long requests, long tokens)
        {
            var before = Seconds.GetValueOrDefault(second);
            Seconds[second] = (before.Requests + requests, before.Tokens + tokens);
        }
    }
}
