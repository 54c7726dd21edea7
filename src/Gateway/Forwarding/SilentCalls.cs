using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Minter.Gateway.Calls;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Upkeep;

namespace Minter.Gateway.Forwarding;

/// <summary>
/// Tells the dashboard of the calls that the provider leaves unanswered, which have no usage row until they end. A call that is answered
/// within a few seconds never comes here.
/// </summary>
internal sealed class SilentCalls(IProviderLoad load, TimeProvider time, ILogger<SilentCalls> logger)
    : BackgroundService
{
    /// <summary>So many of a workshop's oldest are reported, and as many of its newest.</summary>
    private const int MostAtEachEnd = 500;

    private static readonly TimeSpan WorthReporting = TimeSpan.FromSeconds(15);

    /// <summary>Where calls end with their callers, impatient clients would otherwise hide a provider that hangs.</summary>
    private static readonly TimeSpan AbandonedIsKeptFor = TimeSpan.FromMinutes(5);

    private readonly ConcurrentDictionary<string, Silence> _byRequest = new();
    private HashSet<string> _reportedSlugs = [];

    /// <param name="since">A timestamp: of the sending, or of the last output.</param>
    public void Note(Grant grant, long since) =>
        _byRequest[grant.Hold.Id] = new(grant.Hold.Workshop, grant.Hold.Model, since, LeftAt: null);

    public void End(Grant grant, bool wasAbandoned)
    {
        if (
            _byRequest.TryRemove(grant.Hold.Id, out var silence)
            && wasAbandoned
            && time.GetElapsedTime(silence.Since) >= WorthReporting
        )
        {
            _byRequest[grant.Hold.Id] = silence with { LeftAt = time.GetTimestamp() };
        }
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        new Chore("report unanswered calls", TimeSpan.FromSeconds(1), ReportAsync).RepeatAsync(
            time,
            logger,
            stoppingToken
        );

    private Task ReportAsync()
    {
        var now = time.GetTimestamp();
        List<(string Slug, SilentCall Call)> silent = [];
        foreach (var (id, silence) in _byRequest)
        {
            var waited = time.GetElapsedTime(silence.Since, silence.LeftAt ?? now);
            var age = time.GetElapsedTime(silence.Since, now);
            if (age - waited > AbandonedIsKeptFor)
            {
                _byRequest.TryRemove(id, out _);
            }
            else if (waited >= WorthReporting)
            {
                silent.Add((silence.Slug, new(id, silence.Model, age, waited)));
            }
        }

        var bySlug = silent.OrderBy(found => found.Call.Age).ToLookup(found => found.Slug, found => found.Call);
        var slugs = bySlug.Select(calls => calls.Key).ToHashSet();
        foreach (var slug in slugs.Union(_reportedSlugs))
        {
            load.ReportSilent(slug, [.. bySlug[slug].Take(MostAtEachEnd).Union(bySlug[slug].TakeLast(MostAtEachEnd))]);
        }

        _reportedSlugs = slugs;
        return Task.CompletedTask;
    }

    private sealed record Silence(string Slug, string Model, long Since, long? LeftAt);
}
