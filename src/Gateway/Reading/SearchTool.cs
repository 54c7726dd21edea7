using System.Text.Json.Nodes;

namespace Minter.Gateway.Reading;

/// <summary>How a provider is told the most searches that it may run.</summary>
internal enum SearchStyle
{
    /// <summary>By <c>max_uses</c> in the tool.</summary>
    UsesInTool,

    /// <summary>By <c>max_tool_calls</c> in the request.</summary>
    CallsInRequest,

    /// <summary>By both, with a router's own tool.</summary>
    RouterTool,

    /// <summary>A router's plugin searches once, before the model runs.</summary>
    RouterPlugin,
}

/// <summary>The web search that a request asks the provider for. Whether it is served depends on the model's prices.</summary>
/// <param name="Place">Where the caller's definition stands.</param>
internal sealed record SearchTool(SearchStyle Style, string Type, string Param, Range Place, JsonObject Definition)
{
    /// <summary>What one search is thought to find.</summary>
    public const long LikelyResultTokens = 10_000;

    /// <summary>The object that holds its settings: the definition, or a member of it.</summary>
    public required JsonObject Options { get; init; }

    public long? AskedUses { get; init; }

    /// <summary>Why it cannot be served at any price, if that is so.</summary>
    public Refusal? Problem { get; init; }

    public bool IsDropped { get; set; }
}
