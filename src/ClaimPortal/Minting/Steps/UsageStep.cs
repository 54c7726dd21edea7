using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

internal sealed class UsageStep(SyncBook book, MintVault vault, TimeProvider time) : IMintStep
{
    public MintStep Kind => MintStep.Usage;

    public Task<bool> IsDueAsync(MintTurn turn) =>
        book.IsDueAsync(turn.Workshop, turn.Step, turn.Can.ReadsUsageWithSubKey);

    public async Task RunAsync(MintTurn turn)
    {
        var readAt = time.GetUtcNow();
        var keys = turn.Can.ReadsUsageWithSubKey ? await ListWithSubKeyAsync(turn) : await turn.Provider.ListAsync();
        await book.RecordAsync(
            turn.Workshop,
            keys.DistinctBy(key => key.Id).ToDictionary(key => key.Id, key => key.Usage),
            !turn.Can.ReadsUsageWithSubKey,
            readAt
        );
    }

    private async Task<IReadOnlyList<ListedKey>> ListWithSubKeyAsync(MintTurn turn)
    {
        foreach (var reader in await book.ReadersAsync(turn.Workshop))
        {
            try
            {
                if (await vault.OpenAsync(reader) is { } secret)
                {
                    return await turn.Provider.ListAsync(secret);
                }
            }
            catch (ProviderException failure) when (failure.Status == 401)
            {
                // Someone has removed this one at the provider.
            }
        }

        throw new ProviderException(
            ProviderFault.Unavailable,
            $"{turn.Can.Provider.Title} tells usage only to a key that works, and the workshop has none now."
        );
    }
}
