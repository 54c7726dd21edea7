using System.Globalization;
using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    private const string OpenAIRefusesMaxTokens =
        "OpenAI's reasoning models refuse max_tokens. Set this to max_completion_tokens.";

    /// <summary>From OpenAI's OpenAPI document (openai/openai-openapi) and its SDK.</summary>
    public static ProviderProfile OpenAI { get; } =
        new(
            new ProviderPreset(
                "openai",
                "OpenAI",
                "https://api.openai.com/v1",
                "OPENAI_API_KEY",
                ProviderPreset.MaxCompletionTokens
            )
        )
        {
            Rank = 2,
            HasOwnTemplateFor = _ => true,
            CatalogId = "openai",
            Errors = new()
            {
                Kind = error =>
                    error.HasCode(
                        "credit_balance_exhausted",
                        "project_spend_limit_exceeded",
                        "organization_spend_limit_exceeded",
                        "organization_usage_limit_exceeded",
                        "billing_hard_limit_reached",
                        "billing_not_active"
                    )
                        ? ErrorKind.EmptyAccount
                    : error.HasCode("slow_down", "server_is_overloaded") ? ErrorKind.Busy
                    : null,
                Oversize = error =>
                    error.Find(OpenAIOversize())?.Groups is { } said
                        ? new(CountIn(said["allowed"]), CountIn(said["requested"]))
                    : error.Status == 413 && error.HasCode("rate_limit_exceeded") ? new(null, null)
                    : null,
                RefusedNames = error =>
                    error
                        .TextsAt("param")
                        .Where(_ => error.HasCode("unsupported_parameter", "unknown_parameter"))
                        .Concat(error.NamesIn(OpenAIUnknownField())),
            },
            Hosts = ["openai.com"],
            Formats = ["responses"],
            CountsPromptOnce = true,
            HeedsImageDetail = true,
            ReportsAudioUsage = true,
            LeastSearchNanos = (type, id) =>
                type.Contains("_preview", StringComparison.Ordinal)
                && (
                    id.StartsWith("gpt-4", StringComparison.Ordinal)
                    || id.StartsWith("gpt-5-chat", StringComparison.Ordinal)
                )
                    ? Nanos.PerDollar / 40
                    : null,
            ImageTilesAnywhere = id =>
                id.Contains("gpt-4o-mini", StringComparison.OrdinalIgnoreCase) ? DearestImageTiles
                : OpenAITiledModel().IsMatch(id) ? new(85, 170)
                : null,
            WrongLimitField = (ProviderPreset.MaxTokens, OpenAIRefusesMaxTokens),
            TraitsAnywhere = id =>
                (OpenAISearch().IsMatch(id) ? ModelTraits.Searches : 0)
                | (OpenAIDrawing().IsMatch(id) ? ModelTraits.Draws : 0)
                | (
                    id.Contains("gpt-image", StringComparison.Ordinal) && !id.Contains('/')
                        ? ModelTraits.MakesImages
                        : 0
                ),
        };

    /// <summary>gpt-4o-mini's tokens are cheap, and its images cost as much as gpt-4o's.</summary>
    private static ImageTiles DearestImageTiles => new(2833, 5667);

    private static long? CountIn(Group digits) =>
        digits.Success ? long.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : null;

    /// <summary>Groq has the same words, with status 413.</summary>
    [GeneratedRegex("request too large(.*limit (?<allowed>[0-9]{1,12}), requested (?<requested>[0-9]{1,12}))?", Words)]
    private static partial Regex OpenAIOversize();

    [GeneratedRegex("-search-(preview|api)|deep-research", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OpenAISearch();

    /// <summary>Those that bill images by tiles, none at more than gpt-4o. Smaller and newer ones bill by patches.</summary>
    [GeneratedRegex(@"^(gpt-4o|gpt-4\.1|gpt-4-turbo|gpt-5|gpt-5\.1|o1|o3)(-\d{4}-\d\d-\d\d)?\z")]
    private static partial Regex OpenAITiledModel();

    [GeneratedRegex(@"gpt-\d.*-image")]
    private static partial Regex OpenAIDrawing();

    [GeneratedRegex(
        @"(Unsupported|Unknown) parameter: '(?<name>\w+)'|Unrecognized request arguments? supplied: (?<name>\w+)(, (?<name>\w+))*",
        Words
    )]
    private static partial Regex OpenAIUnknownField();
}
