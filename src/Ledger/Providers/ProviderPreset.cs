using Minter.Ledger.Providers;

namespace Minter.Ledger.Workshops;

/// <summary>What the name of a workshop's provider block stands for.</summary>
/// <param name="ManagementKeyEnv">Null where Minter cannot mint the provider's keys.</param>
/// <param name="SpeaksMessages">Whether the provider is known to serve Anthropic's <c>/messages</c>.</param>
public sealed record ProviderPreset(
    string Name,
    string Title,
    string? BaseUrl,
    string ApiKeyEnv,
    string OutputLimitField,
    string? ManagementKeyEnv = null,
    bool SpeaksMessages = false,
    bool UsesApiKeyHeader = false
)
{
    public const string MaxTokens = "max_tokens";
    public const string MaxCompletionTokens = "max_completion_tokens";

    public static ProviderPreset OpenRouter => Profiles.OpenRouter.Preset!;

    public static ProviderPreset OpenAI => Profiles.OpenAI.Preset!;

    public static ProviderPreset Anthropic => Profiles.Anthropic.Preset!;

    public static ProviderPreset HuggingFace => Profiles.HuggingFace.Preset!;

    public static ProviderPreset Venice => Profiles.Venice.Preset!;

    public static ProviderPreset IoNet => Profiles.IoNet.Preset!;

    public static ProviderPreset ImageRouter => Profiles.ImageRouter.Preset!;

    /// <summary>Anything OpenAI-compatible.</summary>
    public static ProviderPreset Generic => Profiles.Generic.Preset!;

    public static IReadOnlyList<ProviderPreset> All =>
        field ??= [.. KnownProviders.All.Select(profile => profile.Preset).OfType<ProviderPreset>()];
}
