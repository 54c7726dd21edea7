using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Minting;

/// <summary>Copies of what the provider's keys have spent.</summary>
public sealed class SyncBook(Database database, TimeProvider time)
{
    private static readonly TimeSpan LastMinutes = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan IntervalAtTheEnd = TimeSpan.FromSeconds(20);

    /// <summary>io.net counts spending late, and its report of ended keys is not always there.</summary>
    private static readonly TimeSpan AfterTheEnd = TimeSpan.FromHours(1);

    public static TimeSpan Interval { get; } = TimeSpan.FromMinutes(5);

    /// <summary>
    /// It is due when asked for; on a schedule from before the first key until a while after the last has ended; and often just before one
    /// expires, since some providers then forget it.
    /// </summary>
    public async Task<bool> IsDueAsync(Workshop workshop, MintStepRow step, bool needsLiveKey)
    {
        var now = time.GetUtcNow();
        var last = step.DoneAt ?? DateTimeOffset.UnixEpoch;
        var soon = now + LastMinutes;
        var lately = last < now - AfterTheEnd ? last : now - AfterTheEnd;
        return step.IsAskedFor
            || (
                now - last >= IntervalAtTheEnd
                && await database.ReadAsync(async db =>
                    now - last < Interval ? await db.Unexpired(workshop, now).AnyAsync(minted => minted.EndsAt <= soon)
                    : needsLiveKey ? await db.Unexpired(workshop, now).AnyAsync()
                    : !(workshop.KeysExpireAt <= now)
                        || await Made(db, workshop).AnyAsync(minted => minted.EndsAt == null || minted.EndsAt > lately)
                )
            );
    }

    /// <summary>The provider's ids of all keys that were made for the workshop.</summary>
    public Task<HashSet<string>> ProviderIdsAsync(Workshop workshop) =>
        database.ReadAsync(db => Made(db, workshop).Select(minted => minted.ProviderId!).ToHashSetAsync());

    public Task RecordAccountAsync(Workshop workshop, ProviderAccount account) =>
        database.ChangeMintingAsync(workshop, async db =>
            (await db.MintStateAsync(workshop)).Account = account.ToJson(workshop)
        );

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
            foreach (var pair in await db.Pairs(workshop).Where(pair => pair.Minted.ProviderId != null).ToListAsync())
            {
                var found = usage.GetValueOrDefault(pair.Minted.ProviderId!);
                found?.CopyTo(pair.Minted, pair.Key.Reset ?? ResetPeriod.Never, workshop.CapReset, readAt);
                pair.Minted.IsMissing =
                    pair.Minted.Stage == MintStage.Live
                    && found is null or { HasEnded: true }
                    && listsAll
                    && !(pair.Key.ExpiresAt <= time.GetUtcNow());
            }
        });

    private static IQueryable<MintedKey> Made(LedgerDb db, Workshop workshop) =>
        db.MintedKeys(workshop).Where(minted => minted.ProviderId != null);
}
