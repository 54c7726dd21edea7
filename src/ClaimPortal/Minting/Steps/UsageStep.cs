using Microsoft.Extensions.Logging;
using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Steps;

/// <summary>Copies the account's figures and each key's. It only reads, so it is also what tries the management key at the start.</summary>
internal sealed partial class UsageStep(
    SyncBook book,
    MintReports reports,
    MintVault vault,
    TimeProvider time,
    ILogger<UsageStep> logger
) : IMintStep
{
    private readonly DateTimeOffset _startedAt = time.GetUtcNow();

    public MintStep Kind => MintStep.Usage;

    public async Task<bool> IsDueAsync(MintTurn turn) =>
        (IsFirst(turn) && !turn.Can.ReadsUsageWithSubKey && !(turn.Workshop.KeysExpireAt <= time.GetUtcNow()))
        || await book.IsDueAsync(turn.Workshop, turn.Step, turn.Can.ReadsUsageWithSubKey);

    public async Task RunAsync(MintTurn turn)
    {
        var workshop = turn.Workshop;
        var readAt = time.GetUtcNow();
        var (account, keys) = turn.Can.ReadsUsageWithSubKey
            ? await ReadWithSubKeyAsync(turn)
            : await ReadAsync(turn, null);
        await book.RecordAsync(
            workshop,
            keys.ToDictionary(key => key.Id, key => key.Usage),
            !turn.Can.ReadsUsageWithSubKey,
            readAt
        );

        var own = await book.ProviderIdsAsync(workshop);
        await book.RecordAccountAsync(
            workshop,
            account with
            {
                OtherKeys = keys.Count(key => !own.Contains(key.Id)),
                Models = [.. account.Models, .. keys.Where(key => own.Contains(key.Id)).SelectMany(key => key.Models)],
            }
        );
        foreach (var warning in IsFirst(turn) ? (await reports.OverviewAsync(workshop))!.Warnings : [])
        {
            LogWarning(workshop.Slug, warning);
        }
    }

    // The balance comes first, so that what is spent in between does not seem to be missing from it.
    private static async Task<(ProviderAccount, List<ListedKey>)> ReadAsync(MintTurn turn, string? subKey) =>
        (
            await turn.Provider.ReadAccountAsync(subKey).OrNullAsync() ?? new(),
            [.. (await turn.Provider.ListAsync(subKey)).DistinctBy(key => key.Id)]
        );

    private bool IsFirst(MintTurn turn) =>
        turn.Step.DoneAt is not { } last || last.ToUnixTimeMilliseconds() < _startedAt.ToUnixTimeMilliseconds();

    private async Task<(ProviderAccount, List<ListedKey>)> ReadWithSubKeyAsync(MintTurn turn)
    {
        foreach (var reader in await book.ReadersAsync(turn.Workshop))
        {
            try
            {
                if (await vault.OpenAsync(reader) is { } secret)
                {
                    return await ReadAsync(turn, secret);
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

    [LoggerMessage(402, LogLevel.Warning, "{Workshop}: {Warning}")]
    private partial void LogWarning(string workshop, string warning);
}
