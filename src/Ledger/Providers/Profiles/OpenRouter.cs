using System.Text.RegularExpressions;
using Minter.Ledger.Minting;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From OpenRouter's guides (OpenRouterTeam/docs) and its OpenAPI document.</summary>
    public static ProviderProfile OpenRouter { get; } =
        new(
            new ProviderPreset(
                "openrouter",
                "OpenRouter",
                "https://openrouter.ai/api/v1",
                "OPENROUTER_API_KEY",
                ProviderPreset.MaxTokens,
                "OPENROUTER_MANAGEMENT_KEY",
                SpeaksMessages: true
            )
        )
        {
            Rank = 1,
            HasOwnTemplateFor = id => OpenRouterClosedModel().IsMatch(id),
            CatalogId = "openrouter",

            // A 402 with Retry-After is for too much in flight on a small balance.
            Errors = new()
            {
                Kind = error =>
                    error.Status switch
                    {
                        402 when error.Header("Retry-After") is not null => ErrorKind.Busy,
                        400 or 404 when error.Says(OpenRouterMaxPrice()) => ErrorKind.AboveMaxPrice,
                        403 when error.Says(OpenRouterKeyLimit()) => ErrorKind.EmptyAccount,
                        429 when error.Says(OpenRouterDay()) => ErrorKind.SpentForTheDay,
                        _ => null,
                    },
            },
            Formats = ["responses", "messages"],

            // It would otherwise give a PDF to an OCR service that bills by the page.
            Adds =
            [
                new(
                    """
                    "plugins":[{"id":"file-parser","pdf":{"engine":"native"}}]
                    """,
                    OnlyWithFile: true
                ),
            ],

            // A model's own search ignores the number of searches, unless it is Claude's.
            SearchEngines = ["exa", "parallel", "perplexity"],
            SearchesUnlimitedFor = id => OpenRouterOwnSearch().IsMatch(id),
            HostedToolPrefix = "openrouter:",
            TakesPriceCeiling = true,
            ReportsAudioUsage = true,
            FailedAnswersAreFree = true,
            ModelList = new()
            {
                Query = "?output_modalities=all",
                IsPriceList = true,
                IsPerToken = true,
                HasEndpoints = true,
                ServiceTiers = [("/flex", "floor"), ("/priority", "nitro"), ("/fast", "nitro")],
            },
            Example = new(
                "anthropic/claude-sonnet-4.6",
                "Claude Sonnet 4.6",
                TokenPrices.WithDefaults(3 * Nanos.PerDollar, 15 * Nanos.PerDollar, 3 * Nanos.PerDollar / 10)
            ),
            TraitsAnywhere = id =>
                (OpenRouterSearch().IsMatch(id) ? ModelTraits.Searches : 0)
                | (OpenRouterRouting().IsMatch(id) ? ModelTraits.IsRouted : 0),
            Minting = preset =>
                new()
                {
                    Provider = preset,
                    Periods = [ResetPeriod.Never, ResetPeriod.Daily, ResetPeriod.Weekly, ResetPeriod.Monthly],
                    Models = ModelControl.Guardrail,
                    CanDisable = true,
                    CanChangeLimit = true,
                    CanRevoke = true,
                    ModelUsageCovers = "The whole account, over the 30 days before today (UTC).",
                    Quirks =
                    [
                        "Claims wait until the workshop has a guardrail. In an organization, only an admin's management key can make one.",
                        "OpenRouter may refuse a request whose output limit the key's balance does not cover, and takes a large one where "
                            + "none is sent. The snippets set one; tell attendees to keep it.",
                        "A key is bound to the workshop's guardrail in a second call. "
                            + "If that fails, the key can call any model, within its limit, until a retry succeeds.",
                    ],
                    ModelCaveat = id =>
                        id.EndsWith(":free", StringComparison.Ordinal)
                            ? "OpenRouter allows the whole account 20 requests a minute to :free models, and at most 1,000 a day."
                            : null,
                },
        };

    [GeneratedRegex("^(anthropic/|x-ai/|google/gemini|openai/(gpt-|o)[0-9])")]
    private static partial Regex OpenRouterClosedModel();

    [GeneratedRegex("^~?(openai/(gpt-[0-9]|gpt-latest|o[0-9])|google/gemini|x-ai/|perplexity/)")]
    private static partial Regex OpenRouterOwnSearch();

    [GeneratedRegex(@":online\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OpenRouterSearch();

    [GeneratedRegex(@"^openrouter/(auto|fusion)|@preset/|:nitro\b")]
    private static partial Regex OpenRouterRouting();

    [GeneratedRegex("no (allowed )?(endpoints|providers) .*max[_ ]price", Words)]
    private static partial Regex OpenRouterMaxPrice();

    [GeneratedRegex("key limit exceeded", Words)]
    private static partial Regex OpenRouterKeyLimit();

    [GeneratedRegex("free-models-per-day", Words)]
    private static partial Regex OpenRouterDay();
}
