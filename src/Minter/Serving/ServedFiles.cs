using Minter.Ledger.Minting;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Serving;

/// <summary>Keeps the catalog in step with a folder. Each file serves its last good version.</summary>
internal sealed class ServedFiles(string folder, WorkshopCatalog catalog, UpstreamKeys keys, TimeProvider time)
{
    private readonly SortedDictionary<string, Entry> _entries = new(StringComparer.Ordinal);
    private DateTimeOffset _latestSave;
    private bool _hasPolled;
    private string? _folderProblem;

    /// <summary>Whether some workshop has what it needs to answer calls.</summary>
    public bool CanServeAny => catalog.All.Any(HasKey);

    /// <summary>True when the catalog was replaced.</summary>
    public bool Poll()
    {
        var problemBefore = _folderProblem;
        var changed = !_hasPolled;
        try
        {
            var found = SavedFile.InFolder(folder).ToDictionary(file => file.Path);
            _folderProblem = null;
            foreach (var path in found.Keys.Union(_entries.Keys).ToList())
            {
                changed |= Observe(path, found.GetValueOrDefault(path));
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A volume that has gone away for a moment must not end the workshops on it.
            _folderProblem =
                $"The folder {folder} cannot be read, so its workshops stay as they were. {failure.Message}";
        }

        changed |= _folderProblem != problemBefore;
        if (changed)
        {
            Publish();
        }

        _hasPolled = true;
        return changed;
    }

    // A change counts once two polls agree on it: half a file can be valid, and editors remove a file for a moment as they save it.
    private bool Observe(string path, SavedFile? file)
    {
        if (!_entries.TryGetValue(path, out var entry))
        {
            _entries[path] = entry = new();
        }

        var isSteady = !_hasPolled || entry.LastSeen == StampOf(file);
        entry.LastSeen = StampOf(file);
        if (!isSteady || (file is not null && StampOf(file) == StampOf(entry.File)))
        {
            return false;
        }

        entry.File = file;
        entry.Reading = file?.Read();
        entry.IsInForce = false;
        return file is not null || _entries.Remove(path);
    }

    // Saving a file unchanged counts too: it is how an organizer says that this node's version is the one.
    private static (string, DateTimeOffset)? StampOf(SavedFile? file) =>
        file is null ? null : (file.Fingerprint, file.SavedAt);

    private void Publish()
    {
        // One file's new version can free the slug that another is waiting for.
        while (
            _entries.Values.FirstOrDefault(entry =>
                entry is { IsInForce: false, Reading.Workshop: not null } && FindObstacle(entry) is null
            )
                is { } ready
        )
        {
            ready.Served = ready.Reading!.Workshop! with { SavedAt = SavedAt(ready) };
            ready.IsInForce = true;
        }

        catalog.Replace(
            _entries.Values.Select(entry => entry.Served).OfType<Workshop>(),
            [.. _entries.Values.SelectMany(DescribeProblems).Prepend(_folderProblem).OfType<string>()]
        );
    }

    // A file's own time can be old, if it was moved into place, or in the future. Neither may beat a later save.
    private DateTimeOffset SavedAt(Entry entry)
    {
        var now = time.GetUtcNow();
        var savedAt = _hasPolled
            ? new[] { now, _latestSave.AddMilliseconds(1) }.Max()
            : new[] { now, entry.File!.SavedAt }.Min();
        _latestSave = new[] { _latestSave, savedAt }.Max();
        return savedAt;
    }

    private FileProblem? FindObstacle(Entry entry)
    {
        var wanted = entry.Reading!.Workshop!;
        if (entry.Served is { } served && HasKey(served) && LacksKey(wanted))
        {
            return UnsetKey(entry.Reading, wanted);
        }

        // The file that serves a slug keeps it. Between two newcomers there is no telling which is meant.
        var rival =
            entry.Served?.Slug == wanted.Slug
                ? null
                : _entries.Values.FirstOrDefault(other =>
                    other != entry
                    && (other.Served?.Slug == wanted.Slug || other.Reading?.Workshop?.Slug == wanted.Slug)
                );
        return rival is null ? null : entry.Reading.SlugTakenBy(rival.File!.Path);
    }

    private IEnumerable<string> DescribeProblems(Entry entry)
    {
        IEnumerable<FileProblem> problems = entry switch
        {
            { Reading: null } => [],
            { Reading.Workshop: null } => entry.Reading.Problems,
            { IsInForce: false } => [FindObstacle(entry)!],
            _ => LacksKey(entry.Served!) ? [UnsetKey(entry.Reading, entry.Served!)] : [],
        };
        var lines = problems.Select(problem => problem.ToString());
        return entry is { IsInForce: false, Served: not null }
            ? lines.Append($"{entry.File!.Path}: the last good version is still being served.")
            : lines;
    }

    private FileProblem UnsetKey(WorkshopReading reading, Workshop workshop) =>
        workshop.Upstreams().First(upstream => !HasKey(upstream)) is var lacking
        && keys.HeaderProblem(lacking) is { } problem
            ? reading.At($"{workshop.FieldOf(lacking)}.headers_env", $"{problem} Set it, and start Minter again.")
            : reading.At(
                $"{workshop.FieldOf(lacking)}.api_key_env",
                $"{lacking.ApiKeyEnv} is not set. "
                    + "Put the provider's key in that environment variable, or in .env, and start Minter again."
                    + $" {MintHint.For(workshop, keys)}".TrimEnd()
            );

    private bool HasKey(Workshop workshop) => workshop.Upstreams().All(HasKey);

    private bool HasKey(Upstream upstream) =>
        (upstream.KeyIsOptional || keys.For(upstream) is not null) && keys.HeaderProblem(upstream) is null;

    // A workshop that is over stays for its history, and needs no key.
    private bool LacksKey(Workshop workshop) =>
        !HasKey(workshop) && workshop.IsActive && !(workshop.KeysExpireAt <= time.GetUtcNow());

    private sealed class Entry
    {
        public (string, DateTimeOffset)? LastSeen { get; set; }

        public SavedFile? File { get; set; }

        public WorkshopReading? Reading { get; set; }

        /// <summary>Whether <see cref="Served"/> came from <see cref="Reading"/>, and not from an earlier version.</summary>
        public bool IsInForce { get; set; }

        public Workshop? Served { get; set; }
    }
}
