using Minter.Ledger.Minting;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From io.net's documentation.</summary>
    public static ProviderProfile IoNet { get; } =
        new(
            new ProviderPreset(
                "ionet",
                "io.net",
                "https://api.intelligence.io.solutions/api/v1",
                "IONET_API_KEY",
                ProviderPreset.MaxTokens,
                "IONET_MANAGEMENT_KEY"
            )
        )
        {
            Rank = 6,
            ModelList = new() { MayBeOpen = true },
            Minting = preset =>
                new()
                {
                    Provider = preset,
                    Periods = [ResetPeriod.EightHours, ResetPeriod.Daily, ResetPeriod.Weekly, ResetPeriod.Monthly],
                    Models = ModelControl.OnKey,
                    CanChangePeriod = true,
                    CanChoosePrefix = true,
                    ModelUsageCovers = "This workshop's keys, since they were made.",
                    CanChangeLimit = true,
                    CanChangeExpiry = true,
                    CanRevoke = true,
                    Quirks =
                    [
                        "io.net counts spending about once a minute, so a key can pass its limit by a minute's "
                            + "worth. Minter takes one credit to be one dollar.",
                        "io.net does not tell Minter the account's balance. See in its dashboard that it covers the cap.",
                    ],
                },
        };
}
