using System.Collections.Concurrent;
using System.Collections.Frozen;

namespace Minter.Ledger.Workshops;

/// <summary>The workshops that this node serves now: their files, with the organizer's adjustments.</summary>
public sealed class WorkshopCatalog
{
    private readonly Lock _changing = new();
    private readonly Dictionary<string, WorkshopState> _states = [];
    private readonly ConcurrentDictionary<string, DateTimeOffset> _replacedAt = new();

    private volatile Contents _contents = new(FrozenDictionary<string, Workshop>.Empty, []);

    public IReadOnlyList<Workshop> All => _contents.BySlug.Values;

    /// <summary>Why saved files are not being served, a line each, for the organizer.</summary>
    public IReadOnlyList<string> Problems => _contents.Problems;

    /// <summary>Set once the ledger runs.</summary>
    internal TimeProvider? Clock { get; set; }

    public Workshop? Find(string slug) => _contents.BySlug.GetValueOrDefault(slug);

    /// <summary>Pass the same instance for a workshop that has not changed: what is derived from one is cached by reference.</summary>
    public void Replace(IEnumerable<Workshop> workshops, IReadOnlyList<string>? problems = null)
    {
        lock (_changing)
        {
            List<Workshop> served = [.. workshops.Select(KeptOrAdjusted)];
            foreach (
                var changed in served.Where(workshop =>
                    Clock is not null && !ReferenceEquals(workshop, Find(workshop.Slug))
                )
            )
            {
                _replacedAt[changed.Slug] = Clock!.GetUtcNow();
            }

            Serve(served, problems ?? []);
        }
    }

    /// <summary>When a file was last replaced while the ledger ran. A store may see the new version a little later.</summary>
    internal DateTimeOffset? ReplacedAt(string slug) => _replacedAt.TryGetValue(slug, out var at) ? at : null;

    /// <summary>When the day began by which requests are counted, in Unix milliseconds.</summary>
    internal long TodayOf(string slug, DateTimeOffset now) =>
        RecordedRefills(slug)?.Start(ResetPeriod.Daily, now) ?? ResetPeriod.Daily.Start(now).ToUnixTimeMilliseconds();

    internal RefillSchedule? RecordedRefills(string slug)
    {
        lock (_changing)
        {
            return _states.GetValueOrDefault(slug)?.Refills;
        }
    }

    /// <summary>Takes a workshop's adjustments, unless later ones are known.</summary>
    internal void Take(WorkshopState state)
    {
        lock (_changing)
        {
            var known = _states.GetValueOrDefault(state.Slug);
            var adjustments = state.Adjustments ?? Adjustments.None;
            if (state.Version < known?.Version)
            {
                return;
            }

            _states[state.Slug] = state;
            if (adjustments != (known?.Adjustments ?? Adjustments.None))
            {
                Serve(All.Select(served => served.Slug == state.Slug ? Adjust(served.AsFiled()) : served), Problems);
            }
        }
    }

    private Workshop KeptOrAdjusted(Workshop given) =>
        Find(given.Slug) is { } served && (ReferenceEquals(given, served) || ReferenceEquals(given, served.File))
            ? served
            : Adjust(given.File is null ? given : given with { File = null });

    private Workshop Adjust(Workshop file) => _states.GetValueOrDefault(file.Slug)?.Adjustments?.ApplyTo(file) ?? file;

    private void Serve(IEnumerable<Workshop> workshops, IReadOnlyList<string> problems) =>
        _contents = new(workshops.ToFrozenDictionary(workshop => workshop.Slug, StringComparer.Ordinal), problems);

    private sealed record Contents(FrozenDictionary<string, Workshop> BySlug, IReadOnlyList<string> Problems);
}
