using Minter.Gateway.Errors;

namespace Minter.Gateway.Reading;

/// <summary>The tools of a request. Some rules about them can be decided only once all of it has been read.</summary>
internal sealed class ToolTally
{
    /// <summary>The name of a search tool, in every version of it.</summary>
    public const string SearchName = "web_search";

    private readonly Dictionary<string, long> _bytesByName = [];
    private readonly Dictionary<string, long> _references = [];
    private readonly HashSet<string> _chosen = [];
    private readonly List<(string Type, string Name, string Param)> _hosted = [];
    private bool _hasDeferred;

    /// <summary>Of the tool that is being read.</summary>
    public (string Name, bool IsDeferred) Current { get; set; } = ("", false);

    /// <summary>Where the choice of tools names a search by its type.</summary>
    public string? SearchChoice { get; set; }

    public bool HasOwn => _bytesByName.Count > 0;

    /// <summary>The provider writes a tool out again wherever it is referred to.</summary>
    public long ReferredBytes =>
        _references.Count > 0 && _bytesByName.Values.DefaultIfEmpty().Max() is var largest
            ? _references.Sum(reference => reference.Value * _bytesByName.GetValueOrDefault(reference.Key, largest))
            : 0;

    public long OwnBytes => _bytesByName.Values.Sum();

    public void AddOwn(long bytes)
    {
        _bytesByName[Current.Name] = _bytesByName.GetValueOrDefault(Current.Name) + bytes;
        _hasDeferred |= Current.IsDeferred;
    }

    public void AddHosted(string type, string name, string param) => _hosted.Add((type, name, param));

    public void Refer(string name) => _references[name] = _references.GetValueOrDefault(name) + 1;

    /// <param name="name">Or the type of a tool that has no name.</param>
    public void Choose(string name) => _chosen.Add(name);

    /// <summary>Null unless a search is chosen, and none is offered that Minter could limit.</summary>
    public Refusal? RefusalOfChoice(SearchTool? search) =>
        search is null && SearchChoice is { } param
            ? Refuse.Unsupported(
                param,
                $"`{param}` names a web search, and `tools` has none that this route can serve. Leave it out."
            )
            : null;

    /// <summary>Whether the request makes no sense without its search: it has no other tool, or must use this one.</summary>
    public bool Needs(SearchTool search) =>
        !HasOwn || SearchChoice is not null || _chosen.Contains(SearchName) || search.Style == SearchStyle.RouterPlugin;

    /// <summary>Null if the request means the same without its hosted tools, which a client offered unasked.</summary>
    public Refusal? RefusalOfHosted() =>
        _hosted.Find(tool =>
            !HasOwn
            || _chosen.Contains(tool.Name)
            || (_hasDeferred && tool.Type.Contains("tool_search", StringComparison.Ordinal))
        )
            is ({ } type, _, var param)
            ? Refuse.Unsupported(
                param,
                $"`{param}` is `{Refuse.Excerpt(type)}`, a tool that runs at the provider. It is not available with a workshop key, "
                    + "because its cost cannot be bounded. Offer a tool of your own instead."
                    + (
                        type.StartsWith(SearchName, StringComparison.Ordinal)
                            ? " One web search is served on /v1/responses or /v1/messages."
                            : ""
                    )
            )
            : null;
}
