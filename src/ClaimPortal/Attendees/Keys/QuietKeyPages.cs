using System.Collections.Concurrent;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.People;
using Minter.Ledger;
using Minter.Ledger.ProviderLoad;

namespace Minter.ClaimPortal.Attendees.Keys;

/// <summary>
/// Remembers what each open key page was last shown. In a crowd, a page whose key stands as it did is not read from the database
/// again for a while. What leaves no mark on the key, such as a refusal, then shows that much later.
/// </summary>
internal sealed class QuietKeyPages(ILedger ledger, IProviderLoad line, TimeProvider time)
{
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<(string Slug, string Browser), Shown> _pages = new();
    private long _sweptAt = time.GetTimestamp();

    /// <summary>Up to this many open pages, every refresh is read in full.</summary>
    public int Crowd { get; init; } = 500;

    public async Task<bool> IsUnchangedAsync(Workshop workshop, Browser browser) =>
        _pages.TryGetValue((workshop.Slug, browser.Hash), out var shown)
        && _pages.Count > Crowd
        && time.GetElapsedTime(shown.At) < shown.Rest
        && ReferenceEquals(shown.Workshop, workshop)
        && await ledger.ReadKeyAsync(workshop, shown.KeyId) is { } status
        && MarkOf(status) == shown.Mark
        && (await line.ReadQueueAsync(workshop)).ByKey?.ContainsKey(shown.KeyId) != true;

    public void NoteShown(Browser browser, KeyReport report)
    {
        var now = time.GetTimestamp();

        // Pages that were opened together do not all come due together.
        var rest = report is { Can.MeterCalls: true, Waiting: null }
            ? LongestRest * (1 - (Random.Shared.NextDouble() / 2))
            : default;
        _pages[(report.Workshop.Slug, browser.Hash)] = new(
            report.Workshop,
            report.Key.Id,
            MarkOf(report.Status),
            now,
            rest
        );
        if (time.GetElapsedTime(Volatile.Read(ref _sweptAt)) > LongestRest)
        {
            Volatile.Write(ref _sweptAt, now);
            foreach (var closed in _pages.Where(page => time.GetElapsedTime(page.Value.At) > 2 * LongestRest))
            {
                _pages.TryRemove(closed);
            }
        }
    }

    private static Mark MarkOf(KeyStatus status) =>
        new(status.Key.Version, status.SpentNanos, status.HeldNanos, status.LastUsedAt, status.Group);

    private readonly record struct Mark(
        long Version,
        long SpentNanos,
        long HeldNanos,
        DateTimeOffset? LastUsedAt,
        GroupStatus? Group
    );

    private sealed record Shown(Workshop Workshop, string KeyId, Mark Mark, long At, TimeSpan Rest);
}
