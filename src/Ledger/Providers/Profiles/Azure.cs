using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From recorded exchanges, and Microsoft's account of what it bills and counts.</summary>
    public static ProviderProfile Azure { get; } =
        new(new ProviderPreset("azure", "Azure", null, "AZURE_OPENAI_API_KEY", ProviderPreset.MaxCompletionTokens))
        {
            Hosts = ["openai.azure.com", "services.ai.azure.com", "cognitiveservices.azure.com"],
            ExampleUrl = "https://NAME.openai.azure.com/openai/v1",
            AddressEnv = "AZURE_OPENAI_ENDPOINT",
            AddressAdvice = "Replace NAME in base_url with the name of your Azure resource.",
            AddressCaution = (path, models) =>
                models > 1 && path.Contains("/deployments/", StringComparison.Ordinal)
                    ? $"This address sends every model's calls to one deployment, whatever its price, {ProviderProfile.CapCanBePassed}. "
                        + "End it in /openai/v1 instead."
                : path.StartsWith("/api/projects/", StringComparison.Ordinal)
                && !path.EndsWith("/v1", StringComparison.Ordinal)
                    ? "That is a project's address. End it in /openai/v1 instead."
                : null,
            HasOwnTemplateFor = id => AzureClosedModel().IsMatch(id),
            CatalogId = "azure",
            CatalogCaveat = "The id must be your deployment's name. A deployment that is not Global can cost more.",
            ModelList = new() { AccountNamesModels = true },
            Formats = ["responses"],
            CountsPromptOnce = true,
            HeedsImageDetail = true,
            ImageTilesOfOthers = id => AzureModelByPatches().IsMatch(id) ? null : DearestImageTiles,
            Errors = new() { RefusedNames = error => error.NamesIn(AzureUnknownField()) },

            // It bills what its filter has read, and a request that it gives up on.
            BillsError = error =>
                IsAzureFilter(error) ? ErrorBilling.Input
                : error.Status == 408 ? ErrorBilling.Everything
                : ErrorBilling.Nothing,

            // Companies put it behind gateways with names of their own.
            IsSourceOf = error => error.Header("apim-request-id") is not null || IsAzureFilter(error),
            Note =
                "Azure bills calls that its content filter refuses or that time out, "
                + "and reports no usage for them. Minter charges the most that they can cost, "
                + "so keys can run out sooner than the bill shows.",
            WrongLimitField = (ProviderPreset.MaxTokens, OpenAIRefusesMaxTokens),
        };

    private static bool IsAzureFilter(ErrorReply error) =>
        error.Status == 400 && error.HasCode("content_filter", "ResponsibleAIPolicyViolation");

    [GeneratedRegex(@"^(gpt-(4\.1|[5-9])|o4)")]
    private static partial Regex AzureModelByPatches();

    [GeneratedRegex("^(gpt-|o)[0-9]")]
    private static partial Regex AzureClosedModel();

    [GeneratedRegex(@"Extra parameters \[('(?<name>\w+)'(, )?)+\] are not allowed", Words)]
    private static partial Regex AzureUnknownField();
}
