namespace Minter.Ledger.Workshops;

/// <summary>A workshop's provider: the preset, with what the file overrides.</summary>
public sealed record Upstream
{
    public required ProviderPreset Preset { get; init; }

    public WorkshopMode Mode { get; init; }

    /// <summary>As files and the API spell it.</summary>
    public string ModeName => Mode == WorkshopMode.Mint ? "mint" : "gateway";

    /// <summary>Ends in <c>/v1</c> or the like, with no slash after it.</summary>
    public required string BaseUrl { get; init; }

    /// <summary>The environment variable that holds the provider's key, or its management key in mint mode.</summary>
    public required string ApiKeyEnv { get; init; }

    /// <summary>True for a server such as Ollama: an <c>upstream</c> block that names no key variable.</summary>
    public bool KeyIsOptional { get; init; }

    /// <summary>The chat field that this provider honours: <c>max_tokens</c> or <c>max_completion_tokens</c>.</summary>
    public required string OutputLimitField { get; init; }

    /// <summary>Unknown request fields that are forwarded instead of dropped.</summary>
    public IReadOnlyList<string> ExtraFields { get; init; } = [];
}

public enum WorkshopMode
{
    /// <summary>Minter issues the keys and stands on the request path.</summary>
    Gateway,

    /// <summary>Minter hands out the provider's own sub-keys.</summary>
    Mint,
}
