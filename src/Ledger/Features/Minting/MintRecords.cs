using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Minting;

/// <summary>A key's own row beside the provider's side of it.</summary>
internal sealed class MintPair
{
    public required KeyRow Key { get; init; }

    public required MintedKey Minted { get; init; }
}

/// <summary>What the books of mint mode share.</summary>
internal static class MintRecords
{
    /// <summary>Holds the same lock as everything else that changes the workshop's keys.</summary>
    public static Task ChangeMintingAsync(this Database database, Workshop workshop, Func<LedgerDb, Task> write) =>
        database.WriteAsync(KeyBook.ScopeOf(workshop.Slug), write);

    public static IQueryable<MintPair> Pairs(this LedgerDb db, Workshop workshop) =>
        db.MintedKeys(workshop)
            .Join(
                db.Set<KeyRow>(),
                minted => minted.KeyId,
                key => key.Id,
                (minted, key) => new MintPair { Key = key, Minted = minted }
            );

    /// <summary>The keys that wait to be made, and would still work if they were.</summary>
    public static IQueryable<MintedKey> Queue(this LedgerDb db, Workshop workshop, DateTimeOffset now) =>
        db.MintedKeys(workshop)
            .Where(minted => minted.Stage == MintStage.Queued && (minted.EndsAt == null || minted.EndsAt > now));

    public static IQueryable<MintedKey> Unexpired(this LedgerDb db, Workshop workshop, DateTimeOffset now) =>
        db.MintedKeys(workshop)
            .Where(minted => minted.Stage == MintStage.Live && (minted.EndsAt == null || minted.EndsAt > now));

    /// <summary>How many more keys the provider will make this minute. The limit is the account's, so other workshops count.</summary>
    public static async Task<int> PaceLeftAsync(this LedgerDb db, Workshop workshop, DateTimeOffset now)
    {
        var since = now.AddMinutes(-1);
        return MintCapabilities.Of(workshop)!.CreationsPerMinute is { } pace
            ? pace
                - await db.Set<MintedKey>()
                    .CountAsync(minted => minted.Provider == workshop.Upstream.Preset.Name && minted.MintedAt > since)
            : int.MaxValue;
    }

    /// <summary>How many more unexpired keys the account may have. Null where there is no limit.</summary>
    public static async Task<int?> ProviderPlacesLeftAsync(this LedgerDb db, Workshop workshop, DateTimeOffset now) =>
        MintCapabilities.Of(workshop)!.MaxLiveKeys is { } most
            ? most
                - (await db.AccountAsync(workshop)).OtherKeys
                - await db.MintedKeys(workshop)
                    .CountAsync(minted =>
                        minted.Stage != MintStage.Removed && (minted.EndsAt == null || minted.EndsAt > now)
                    )
            : null;

    public static async Task<ProviderAccount> AccountAsync(this LedgerDb db, Workshop workshop) =>
        ProviderAccount.Of(await db.MintStateAsync(workshop), workshop);

    /// <summary>In the cap's present period, as of the last sync.</summary>
    public static Task<long> SpentAsync(this LedgerDb db, Workshop workshop, DateTimeOffset now)
    {
        var since = workshop.CapReset.Start(now);
        return db.Set<MintedKey>()
            .Where(minted => minted.Workshop == workshop.Slug && minted.SyncedAt >= since)
            .SumAsync(minted => minted.TotalNanos - minted.EarlierNanos);
    }

    /// <summary>Whether keys would go out for any model, with no guardrail that they could ever be bound to.</summary>
    public static async Task<bool> AwaitsGuardrailAsync(this LedgerDb db, Workshop workshop) =>
        workshop.Can.BindToGuardrail && (await db.MintStateAsync(workshop)).GuardrailId is null;

    public static async Task<bool> IsPausedAsync(this LedgerDb db, Workshop workshop) =>
        !workshop.IsActive
        || await db.Set<WorkshopState>().AnyAsync(state => state.Slug == workshop.Slug && state.Paused);

    public static async Task<MintState> MintStateAsync(this LedgerDb db, Workshop workshop) =>
        await db.Set<MintState>().FindAsync(workshop.Slug) ?? db.Add(new MintState { Workshop = workshop.Slug }).Entity;

    public static async Task<MintStepRow> StepAsync(this LedgerDb db, Workshop workshop, MintStep step) =>
        await db.Set<MintStepRow>().FindAsync(workshop.Slug, step)
        ?? db.Add(new MintStepRow { Workshop = workshop.Slug, Step = step }).Entity;
}
