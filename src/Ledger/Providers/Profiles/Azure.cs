using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From recorded exchanges, and Microsoft's account of what it bills.</summary>
    public static ProviderProfile Azure { get; } =
        new("Azure")
        {
            Hosts = ["openai.azure.com", "services.ai.azure.com", "cognitiveservices.azure.com"],
            Formats = ["responses"],

            // It bills what its filter has read, and a request that it gives up on.
            BillsError = error =>
                IsAzureFilter(error) ? ErrorBilling.Input
                : error.Status == 408 ? ErrorBilling.Everything
                : ErrorBilling.Nothing,

            // Companies put it behind gateways with names of their own.
            IsSourceOf = error => error.HasHeader("apim-request-id") || IsAzureFilter(error),
            Caution =
                "Azure bills calls that its content filter refuses or that time out, "
                + "and reports no usage for them. Minter charges the most that they can cost, "
                + "so keys can run out sooner than the bill shows.",
            WrongLimitField = (ProviderPreset.MaxTokens, OpenAIRefusesMaxTokens),
        };

    private static bool IsAzureFilter(ErrorReply error) => error.Status == 400 && AzureFilter().IsMatch(error.Body);

    [GeneratedRegex("""ResponsibleAIPolicyViolation|"code":\s*"content_filter["]""")]
    private static partial Regex AzureFilter();
}
