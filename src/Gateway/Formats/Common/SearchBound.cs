using Minter.Gateway.Errors;
using Minter.Gateway.Reading;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Formats.Common;

/// <summary>What a hosted search adds to a request's bound. After each search the model reads all that came before once more.</summary>
internal static class SearchBound
{
    /// <summary>Above the most that a provider is known to write about its search tool.</summary>
    private const long ToolTokens = 10_000;

    private const long ResultTokens = SearchTool.LikelyResultTokens;

    /// <summary>Null where the request has none, or its search is left out.</summary>
    /// <exception cref="RefusedException">The request needs its search, and that cannot be served.</exception>
    public static SearchTool? ServedSearch(RequestScan scan, ModelOffer offer, ProviderProfile provider)
    {
        if (scan.Search is not { IsDropped: false } search)
        {
            return null;
        }

        var param = scan.Tools.SearchChoice ?? search.Param;
        var unserved = RefusalAt(search, param, offer) ?? RefusalOfEngine(search, offer, provider);
        if (!scan.Tools.Needs(search) && (unserved is not null || IsUnasked(search)))
        {
            return null;
        }

        return (unserved ?? search.Problem) is { } refusal ? throw new RefusedException(refusal) : search;
    }

    /// <summary>The bound of the first round, extended to all.</summary>
    public static Bound Extend(Bound first, RequestScan scan, ModelOffer offer, ProviderProfile provider)
    {
        if (ServedSearch(scan, offer, provider) is not { } search)
        {
            return first;
        }

        var isPlugin = search.Style == SearchStyle.RouterPlugin;
        var asked = Math.Min(search.AskedUses ?? long.MaxValue, scan.MaxToolCalls?.Calls ?? long.MaxValue);
        var searches = isPlugin ? 1 : Math.Clamp(asked, 1, offer.MaxSearches);
        var window = Math.Max(offer.ContextTokens!.Value, first.InputTokens);
        var prompt = first.LikelyTokens ?? InputBound.Lean(first.InputTokens, scan);

        // A model that asks for one search too many is told so, and runs once more.
        var laterRounds = isPlugin ? 0 : searches + 1;
        var input = isPlugin ? window : Math.Min(window, first.InputTokens + ToolTokens) + (laterRounds * window);
        var likely = isPlugin
            ? prompt + ResultTokens
            : (prompt * (searches + 1)) + (ResultTokens * searches * (searches + 1) / 2);
        return first with
        {
            InputTokens = input,
            LikelyTokens = Math.Min(likely, input),
            RereadTokens = (scan.Choices - 1) * input,
            Searches = searches,
            LaterRounds = laterRounds,
            Cause = new(
                "What a web search finds cannot be known beforehand, so each round is held as if it filled the model's context.",
                scan.Attachments.ResultsParam is not null || first.StoredTokens > 0
                    ? "start a new conversation, or leave the search out"
                    : "leave the search out"
            )
            {
                WayToLowerEstimate = searches > 1 ? "allow fewer searches" : null,
            },
        };
    }

    /// <summary>Codex offers a search of cached pages in every turn. Holding for it would make each turn dear.</summary>
    private static bool IsUnasked(SearchTool search) => Settings.IsFalse(search.Options["external_web_access"]);

    private static Refusal? RefusalAt(SearchTool search, string param, ModelOffer offer) =>
        offer switch
        {
            { PerSearchNanos: null } => "`price_per_search`",
            { ContextTokens: null } => "`context_tokens`",
            _ => null,
        }
            is { } setting
            ? Refuse.Unsupported(
                param,
                $"`{param}` is `{Refuse.Excerpt(search.Type)}`, a search that runs at the provider, and the workshop sets no bound on "
                    + $"what that costs. Offer a tool of your own instead, or ask the organizer to set {setting} for `{offer.Id}`."
            )
            : null;

    /// <summary>This tool has no place to name an engine that keeps to the limit.</summary>
    private static Refusal? RefusalOfEngine(SearchTool search, ModelOffer offer, ProviderProfile provider) =>
        search.Style == SearchStyle.UsesInTool && provider.SearchesUnlimited(offer.Id)
            ? Refuse.Unsupported(
                search.Param,
                $"`{search.Param}` would let `{offer.Id}` search any number of times at {provider.Title}. "
                    + $"Use the tool `{WebSearch.RouterType}`, or another model."
            )
            : null;
}
