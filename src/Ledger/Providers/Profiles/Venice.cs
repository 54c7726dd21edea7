using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From Venice's API reference (veniceai/api-docs).</summary>
    public static ProviderProfile Venice { get; } =
        new(
            new ProviderPreset(
                "venice",
                "Venice",
                "https://api.venice.ai/api/v1",
                "VENICE_API_KEY",
                ProviderPreset.MaxCompletionTokens,
                "VENICE_MANAGEMENT_KEY"
            )
        )
        {
            Rank = 5,

            // The input bound does not allow for the prompt that it would put in front.
            Adds =
            [
                new(
                    """
                    "venice_parameters":{"include_venice_system_prompt":false}
                    """,
                    ["chat", "responses"]
                ),
            ],
            RefusedFields =
            [
                new("venice_parameters", "adds searches or prompts at a cost that cannot be bounded")
                {
                    FreeMembers = ["strip_thinking_response", "disable_thinking"],
                },
            ],
            ModelList = new() { Query = "?type=all", IsPriceList = true },
            TraitsAnywhere = id => VeniceSearch().IsMatch(id) ? ModelTraits.Searches : 0,
            Minting = preset =>
                new()
                {
                    Provider = preset,
                    Periods = [ResetPeriod.Never, ResetPeriod.Daily, ResetPeriod.Monthly],
                    CanChangeLimit = true,
                    CanChangeExpiry = true,
                    CanRevoke = true,
                    CreationsPerMinute = 20,
                    MaxLiveKeys = 500,
                    UnderstatesUsage = true,
                    ModelUsageCovers = "The whole account, over the last 7 days.",
                    Quirks =
                    [
                        "Venice forgets a key's usage when the key expires, so the last half minute of it may go unrecorded.",
                        "Venice leaves earned credits out of a key's usage, so a key may have spent more than is shown, "
                            + "and revoking it gives none of its present limit back to the cap.",
                        "Venice's rate limits are for the whole account, as low as 20 requests a minute for a large model. "
                            + "`minter check --live` compares yours with the room.",
                    ],
                    CurrencyCaveats = (
                        InDollars: "Keys spend only dollars and credits. If the account is funded by staking, set `currency: diem`.",
                        InDiem: "Keys spend only DIEM, counted as a dollar each. "
                            + "They all stop when the day's DIEM is used up, until 00:00 UTC."
                    ),
                },
        };

    [GeneratedRegex(
        "enable_(web|x)_(search|scraping)=(on|auto|true)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex VeniceSearch();
}
