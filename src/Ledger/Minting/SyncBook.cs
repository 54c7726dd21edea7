using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Money;
using Minter.Ledger.Sql;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.Minting;

/// <summary>Copies of what the provider's keys have spent.</summary>
public sealed class SyncBook(Database database, TimeProvider time)
{
    private static readonly TimeSpan LastMinutes = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan IntervalAtTheEnd = TimeSpan.FromSeconds(20);

    public static TimeSpan Interval { get; } = TimeSpan.FromMinutes(5);

    /// <summary>
    /// When asked, on a schedule until once after the last key has expired, and often just before one does, since some
    /// providers then forget it.
    /// </summary>
    public async Task<bool> IsDueAsync(Workshop workshop, MintStepRow step, bool needsLiveKey)
    {
        var (now, last) = (time.GetUtcNow(), step.DoneAt ?? DateTimeOffset.UnixEpoch);
        var soon = now + LastMinutes;
        return step.IsAskedFor
            || (
                now - last >= IntervalAtTheEnd
                && await database.ReadAsync(db =>
                    now - last >= Interval
                        ? db.Unexpired(workshop, needsLiveKey ? now : last).AnyAsync()
                        : db.Unexpired(workshop, now).AnyAsync(minted => minted.EndsAt <= soon)
                )
            );
    }

    /// <summary>A few of the newest live keys whose secret is kept, for a provider that tells usage only to such a key.</summary>
    public Task<List<MintedKey>> ReadersAsync(Workshop workshop) =>
        database.ReadAsync(db =>
            db.Unexpired(workshop, time.GetUtcNow())
                .Where(minted => minted.SealedSecret != null)
                .OrderByDescending(minted => minted.KeyId)
                .Take(5)
                .ToListAsync()
        );

    /// <param name="usage">By the provider's id. A key that is left out keeps its last figures.</param>
    /// <param name="listsAll">Whether the provider leaves out only keys that are gone, and not also unused ones.</param>
    public Task RecordAsync(
        Workshop workshop,
        IReadOnlyDictionary<string, ProviderUsage> usage,
        bool listsAll,
        DateTimeOffset readAt
    ) => database.ChangeMintingAsync(workshop, async db =>
        {
            foreach (
                var pair in await db.Pairs(workshop).Where(pair => pair.Minted.Stage == MintStage.Live).ToListAsync()
            )
            {
                var found = usage.GetValueOrDefault(pair.Minted.ProviderId!);
                found?.CopyTo(pair.Minted, pair.Key.Reset ?? ResetPeriod.Never, workshop.CapReset, readAt);
                pair.Minted.IsMissing = found is null && listsAll && !(pair.Key.ExpiresAt <= time.GetUtcNow());
            }
        });
}
