namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From ImageRouter's documentation.</summary>
    public static ProviderProfile ImageRouter { get; } =
        new(
            new ProviderPreset(
                "imagerouter",
                "ImageRouter",
                "https://api.imagerouter.io/v1/openai",
                "IMAGEROUTER_API_KEY",
                ProviderPreset.MaxTokens,
                "IMAGEROUTER_MANAGEMENT_KEY"
            )
        )
        {
            Rank = 7,
            Minting = preset =>
                new()
                {
                    Provider = preset,
                    Periods = [ResetPeriod.Never, ResetPeriod.Daily, ResetPeriod.Weekly, ResetPeriod.Monthly],
                    ReadsUsageWithSubKey = true,
                    Quirks =
                    [
                        "Every ImageRouter key can read the account's balance and the other keys' labels and usage.",
                        "ImageRouter's management key can read nothing, so it is first tried, "
                            + "and the balance first read, with the first key.",
                    ],
                },
        };
}
