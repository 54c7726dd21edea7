using System.Collections.Concurrent;
using System.Globalization;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.States;
using Minter.Ledger;

namespace Minter.ClaimPortal.Attendees.Keys;

/// <summary>
/// Remembers what each open key page was last shown. In a crowd, a page whose key stands as it did is not read from the database
/// again for a while. What leaves no mark on the key, such as a declined wish, then shows that much later.
/// </summary>
internal sealed class QuietKeyPages(ILedger ledger, RoomReadings room, TimeProvider time)
{
    private const int UsualCrowd = 500;

    /// <summary>In a larger crowd each page rests longer, so that together they take the same time of the database.</summary>
    private static readonly TimeSpan RestForEachPage = TimeSpan.FromMilliseconds(30);

    private readonly ConcurrentDictionary<(string Slug, string Browser), Shown> _pages = new();
    private long _sweptAt = time.GetTimestamp();

    /// <summary>It starts at random, so that no other node has given the same names.</summary>
    private long _readings = Random.Shared.NextInt64();

    /// <summary>Up to this many open pages, every refresh is read in full.</summary>
    public int Crowd { get; init; } = UsualCrowd;

    /// <param name="has">What <see cref="NoteShown"/> last gave this page. Another window of the same browser may have seen more.</param>
    public async Task<bool> IsUnchangedAsync(Workshop workshop, Browser browser, string? has) =>
        _pages.TryGetValue((workshop.Slug, browser.Hash), out var shown)
        && shown.Name == has
        && _pages.Count > Crowd
        && time.GetElapsedTime(shown.At) < shown.Rest
        && ReferenceEquals(shown.Workshop, workshop)
        && await ledger.ReadKeyAsync(workshop, shown.KeyId) is { } status
        && MarkOf(workshop, status, await room.PoolAsync(workshop)) == shown.Mark
        && string.CompareOrdinal(await room.FreshRefusalAsync(workshop, shown.KeyId), shown.RefusalId) <= 0
        && await room.WaitingAsync(workshop, shown.KeyId) is null;

    /// <summary>Gives a name for this reading, which the page sends back with its next poll.</summary>
    public string NoteShown(Browser browser, KeyReport report)
    {
        var now = time.GetTimestamp();
        var longestRest = RestForEachPage * Math.Max(2 * UsualCrowd, _pages.Count);
        var name = Interlocked.Increment(ref _readings).ToString(CultureInfo.InvariantCulture);

        // Pages that were opened together do not all come due together.
        var rest = report is { Can.MeterCalls: true, Waiting: null }
            ? longestRest * (1 - (Random.Shared.NextDouble() / 2))
            : default;
        _pages[(report.Workshop.Slug, browser.Hash)] = new(
            name,
            report.Workshop,
            report.Key.Id,
            MarkOf(report.Workshop, report.Status, report.Pool),
            report.Refusals is [var latest, ..] ? latest.Id : null,
            now,
            rest
        );
        if (time.GetElapsedTime(Volatile.Read(ref _sweptAt)) > longestRest)
        {
            Volatile.Write(ref _sweptAt, now);
            foreach (var closed in _pages.Where(page => time.GetElapsedTime(page.Value.At) > 2 * longestRest))
            {
                _pages.TryRemove(closed);
            }
        }

        return name;
    }

    private Mark MarkOf(Workshop workshop, KeyStatus status, WorkshopStatus pool) =>
        new(
            status.Key.Version,
            status.SpentNanos,
            status.HeldNanos,
            status.LastUsedAt,
            status.Group,
            new RoomState(workshop, pool, time.GetUtcNow()).Of(status).Condition
        );

    private readonly record struct Mark(
        long Version,
        long SpentNanos,
        long HeldNanos,
        DateTimeOffset? LastUsedAt,
        GroupStatus? Group,
        KeyCondition Condition
    );

    private sealed record Shown(
        string Name,
        Workshop Workshop,
        string KeyId,
        Mark Mark,
        string? RefusalId,
        long At,
        TimeSpan Rest
    );
}
