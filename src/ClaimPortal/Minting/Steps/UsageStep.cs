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

    public async Task<bool> IsDueAsync(MintJob job) =>
        (IsFirst(job) && !job.Can.ReadsUsageWithSubKey && !(job.Workshop.KeysExpireAt <= time.GetUtcNow()))
        || await book.IsDueAsync(job.Workshop, job.Step, job.Can.ReadsUsageWithSubKey);

    public async Task RunAsync(MintJob job)
    {
        var workshop = job.Workshop;
        var readAt = time.GetUtcNow();
        var (account, keys) = job.Can.ReadsUsageWithSubKey
            ? await ReadWithSubKeyAsync(job)
            : await ReadAsync(job, null);
        await book.RecordAsync(
            workshop,
            keys.ToDictionary(key => key.Id, key => key.Usage),
            !job.Can.ReadsUsageWithSubKey,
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
        foreach (var warning in IsFirst(job) ? (await reports.OverviewAsync(workshop))!.Warnings : [])
        {
            LogWarning(workshop.Slug, warning);
        }
    }

    // The balance is read before the keys. Otherwise money spent between the two reads would look like a shortfall.
    private static async Task<(ProviderAccount, List<ListedKey>)> ReadAsync(MintJob job, string? subKey) =>
        (
            await job.Provider.ReadAccountAsync(subKey).OrNullAsync() ?? new(),
            [.. (await job.Provider.ListAsync(subKey)).DistinctBy(key => key.Id)]
        );

    private bool IsFirst(MintJob job) =>
        job.Step.DoneAt is not { } last || last.ToUnixTimeMilliseconds() < _startedAt.ToUnixTimeMilliseconds();

    private async Task<(ProviderAccount, List<ListedKey>)> ReadWithSubKeyAsync(MintJob job)
    {
        foreach (var reader in await book.ReadersAsync(job.Workshop))
        {
            try
            {
                if (await vault.OpenAsync(reader) is { } secret)
                {
                    return await ReadAsync(job, secret);
                }
            }
            catch (ProviderException failure) when (failure.Status == 401)
            {
                // This key was removed at the provider, so the next one is tried.
            }
        }

        throw new ProviderException(
            ProviderFault.Unavailable,
            $"{job.Can.Provider.Title} tells usage only to a key that works, and the workshop has none now."
        );
    }

    [LoggerMessage(402, LogLevel.Warning, "{Workshop}: {Warning}")]
    private partial void LogWarning(string workshop, string warning);
}
