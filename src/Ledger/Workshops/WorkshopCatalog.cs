using System.Collections.Frozen;

namespace Minter.Ledger.Workshops;

/// <summary>The workshops that this node serves now.</summary>
public sealed class WorkshopCatalog
{
    private volatile Contents _contents = new(FrozenDictionary<string, Workshop>.Empty, []);

    public IReadOnlyList<Workshop> All => _contents.BySlug.Values;

    /// <summary>Why saved files are not being served, a line each, for the organizer.</summary>
    public IReadOnlyList<string> Problems => _contents.Problems;

    public Workshop? Find(string slug) => _contents.BySlug.GetValueOrDefault(slug);

    /// <summary>Pass the same instance for a workshop that has not changed: what is derived from one is cached by reference.</summary>
    public void Replace(IEnumerable<Workshop> workshops, IReadOnlyList<string>? problems = null) =>
        _contents = new(
            workshops.ToFrozenDictionary(workshop => workshop.Slug, StringComparer.Ordinal),
            problems ?? []
        );

    private sealed record Contents(FrozenDictionary<string, Workshop> BySlug, IReadOnlyList<string> Problems);
}
