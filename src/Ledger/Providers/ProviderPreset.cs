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

    public static ProviderPreset OpenRouter { get; } =
        new(
            "openrouter",
            "OpenRouter",
            "https://openrouter.ai/api/v1",
            "OPENROUTER_API_KEY",
            MaxTokens,
            "OPENROUTER_MANAGEMENT_KEY",
            SpeaksMessages: true
        );

    public static ProviderPreset OpenAI { get; } =
        new("openai", "OpenAI", "https://api.openai.com/v1", "OPENAI_API_KEY", MaxCompletionTokens);

    public static ProviderPreset Anthropic { get; } =
        new(
            "anthropic",
            "Anthropic",
            "https://api.anthropic.com/v1",
            "ANTHROPIC_API_KEY",
            MaxTokens,
            SpeaksMessages: true,
            UsesApiKeyHeader: true
        );

    public static ProviderPreset HuggingFace { get; } =
        new("huggingface", "Hugging Face", "https://router.huggingface.co/v1", "HF_TOKEN", MaxTokens);

    public static ProviderPreset Venice { get; } =
        new(
            "venice",
            "Venice",
            "https://api.venice.ai/api/v1",
            "VENICE_API_KEY",
            MaxCompletionTokens,
            "VENICE_MANAGEMENT_KEY"
        );

    public static ProviderPreset IoNet { get; } =
        new(
            "ionet",
            "io.net",
            "https://api.intelligence.io.solutions/api/v1",
            "IONET_API_KEY",
            MaxTokens,
            "IONET_MANAGEMENT_KEY"
        );

    public static ProviderPreset ImageRouter { get; } =
        new(
            "imagerouter",
            "ImageRouter",
            "https://api.imagerouter.io/v1/openai",
            "IMAGEROUTER_API_KEY",
            MaxTokens,
            "IMAGEROUTER_MANAGEMENT_KEY"
        );

    /// <summary>Anything OpenAI-compatible. Servers that know only one limit field know <c>max_tokens</c>.</summary>
    public static ProviderPreset Generic { get; } =
        new("upstream", "the provider", null, "UPSTREAM_API_KEY", MaxTokens);

    public static IReadOnlyList<ProviderPreset> All { get; } =
    [OpenRouter, OpenAI, Anthropic, HuggingFace, Venice, IoNet, ImageRouter, Generic];
}
