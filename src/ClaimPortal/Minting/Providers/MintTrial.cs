using Minter.Ledger.Minting;
using Minter.Ledger.Networking;
using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Minting.Providers;

/// <summary>Tries a mint-mode workshop's management key and account, with calls that only read.</summary>
public static class MintTrial
{
    /// <param name="progress">Gets a line about what was found to be in order.</param>
    public static async Task<List<FileProblem>> RunAsync(
        WorkshopReading reading,
        UpstreamKeys keys,
        Outbound outbound,
        TextWriter progress,
        TimeProvider time
    )
    {
        var workshop = reading.Workshop!;
        var upstream = workshop.Upstream;
        if (keys.For(upstream) is null)
        {
            return
            [
                At(
                    "api_key_env",
                    $"{upstream.ApiKeyEnv} is not set. Put {upstream.Preset.Title}'s management key in it.",
                    isWarning: false
                ),
            ];
        }

        if (MintCapabilities.Of(workshop)!.ReadsUsageWithSubKey)
        {
            return
            [
                At(
                    "api_key_env",
                    $"{upstream.ApiKeyEnv} was not tried, since it can only make keys. Claim a key and try that one."
                ),
            ];
        }

        using var providers = new MintProviders(keys, new(), outbound, time);
        var provider = providers.For(workshop, CancellationToken.None);
        int? listed = null;
        try
        {
            listed = (await provider.ListAsync()).Count;
            var account = await provider.ReadAccountAsync() with { OtherKeys = listed.Value };
            var balance = (workshop.PaysInDiem ? account.DiemNanos : account.BalanceNanos) is { } nanos
                ? $"; the balance is {Nanos.Format(nanos)}"
                : "";
            await progress.WriteLineAsync(
                $"  Live      {upstream.ApiKeyEnv} can manage keys{balance}. No model was called: claim a key and try that one."
            );
            return
            [
                .. AccountWarnings
                    .For(workshop, account, spentNanos: 0)
                    .Select(warning => At(warning.Field, warning.Message)),
            ];
        }
        catch (ProviderException failure)
        {
            return
            [
                listed is null
                    ? At("api_key_env", failure.Message, isWarning: false)
                    : At(
                        "api_key_env",
                        $"The key works, but the account's balance and limits could not be read. {failure.Message}"
                    ),
            ];
        }

        FileProblem At(string field, string message, bool isWarning = true) =>
            reading.At($"{upstream.Preset.Name}.{field}", message, isWarning);
    }
}
