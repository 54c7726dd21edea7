using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace Minter.Ledger.Minting;

/// <summary>Keeps the cap in mint mode, where no provider does: the limits that are handed out never add up to more.</summary>
public static class MintBudget
{
    /// <summary>
    /// It runs before every commit of <see cref="KeyBook"/>, and an earlier call does no harm. In mint mode it queues new keys for
    /// the provider, and sets aside what all keys can spend.
    /// </summary>
    /// <exception cref="MintRefusedException">The provider cannot do it, or the cap does not cover it.</exception>
    public static async Task ReserveAsync(this KeyTransaction keys, Workshop workshop)
    {
        if (MintCapabilities.Of(workshop) is not { } can)
        {
            return;
        }

        var rules = new MintRules(can, workshop);
        var entries = keys
            .Db.ChangeTracker.Entries<KeyRow>()
            .Where(entry => entry.State is EntityState.Added or EntityState.Modified)
            .ToList();
        var ids = entries.ConvertAll(entry => entry.Entity.Id);
        await keys.Db.MintedKeys(workshop).Where(minted => EF.Parameter(ids).Contains(minted.KeyId)).LoadAsync();
        var known = keys.Db.Set<MintedKey>().Local.ToDictionary(minted => minted.KeyId);
        foreach (var entry in entries)
        {
            var key = entry.Entity;
            var minted = known.GetValueOrDefault(key.Id);
            if (entry.State == EntityState.Added)
            {
                rules.Pin(key);
                key.Display = "…";
                minted ??= keys
                    .Db.Add(
                        new MintedKey
                        {
                            KeyId = key.Id,
                            Workshop = workshop.Slug,
                            Provider = can.Provider.Name,
                            EndsAt = key.ExpiresAt,
                            InDiem = workshop.PaysInDiem,
                        }
                    )
                    .Entity;
                minted.ForgetSecretAt = can.ReadsUsageWithSubKey ? null : keys.ForgetSecretsAt;
                Commit(minted, key, workshop);
            }
            else if (minted is not null)
            {
                var before = (KeyRow)entry.OriginalValues.ToObject();
                rules.Pin(key, before);
                rules.CheckChange(before, key, minted, keys.Now);
                if (key.RevokedAt is not null)
                {
                    Withdraw(minted, keys.Now);
                }
                else if (
                    (key.LimitNanos, key.ExpiresAt, key.Reset) != (before.LimitNanos, before.ExpiresAt, before.Reset)
                )
                {
                    // The provider may start the new period from nothing spent, and keeps the old one until it is told.
                    minted.CarriedNanos =
                        key.Reset == before.Reset
                            ? minted.CarriedNanos
                            : entry.Context.Entry(minted).Property(row => row.CommittedNanos).OriginalValue;
                    Commit(minted, key, workshop);
                }
            }
        }

        await CheckRoomAsync(keys, workshop, can, entries.Count(entry => entry.State == EntityState.Added));
        var added = keys
            .Db.ChangeTracker.Entries<MintedKey>()
            .Aggregate(Int128.Zero, (sum, entry) => sum + Growth(entry));
        if (
            added > 0
            && await keys.Db.CommittedAsync(workshop, keys.Now) is var committed
            && committed + added > workshop.CapNanos
        )
        {
            throw new MintRefusedException(
                MintRefusal.OverCap,
                $"This needs {Nanos.Format((long)Int128.Min(added, long.MaxValue))} of the cap, "
                    + $"refills included, and {Nanos.Format(Math.Max(0, workshop.CapNanos - committed))} "
                    + $"of its {Nanos.Format(workshop.CapNanos)} is not handed out yet. Raise cap_usd, under Controls or in the file."
            );
        }
    }

    /// <summary>What a key that follows the workshop file takes of the cap if it is made now. Null where no cap could cover it.</summary>
    public static long? CostOfClaim(Workshop workshop, DateTimeOffset now) =>
        workshop.BudgetNanos is { } budget && MintCapabilities.Of(workshop) is { } can
            ? Exposure.Of(budget, can.PeriodFor(workshop.BudgetReset), now, workshop.KeysExpireAt, workshop.CapReset)
            : null;

    /// <summary>The keys at the workshop's present provider.</summary>
    internal static IQueryable<MintedKey> MintedKeys(this LedgerDb db, Workshop workshop) =>
        db.Set<MintedKey>()
            .Where(minted => minted.Workshop == workshop.Slug && minted.Provider == workshop.Upstream.Preset.Name);

    /// <summary>Keys that ended before the cap's present period no longer count.</summary>
    internal static Task<long> CommittedAsync(this LedgerDb db, Workshop workshop, DateTimeOffset now)
    {
        var since = workshop.CapReset.Start(now);
        return db.Set<MintedKey>()
            .Where(minted => minted.Workshop == workshop.Slug && (minted.EndsAt == null || minted.EndsAt >= since))
            .SumAsync(minted => minted.CommittedNanos);
    }

    private static long Growth(EntityEntry<MintedKey> entry) =>
        entry.State == EntityState.Added
            ? entry.Entity.CommittedNanos
            : Math.Max(0, entry.Entity.CommittedNanos - entry.Property(minted => minted.CommittedNanos).OriginalValue);

    /// <summary>A lowered limit frees nothing: the higher one may have been spent already.</summary>
    private static void Commit(MintedKey minted, KeyRow key, Workshop workshop)
    {
        var exposure = Exposure.Of(
            key.LimitNanos!.Value,
            key.Reset!.Value,
            key.CreatedAt,
            key.ExpiresAt,
            workshop.CapReset
        )
            ?? throw new MintRefusedException(
                MintRefusal.OverCap,
                $"A key that refills {key.Reset.Value.Name()} and never expires would pass any cap. "
                    + "Give it an expires_at, or the workshop an ends_at."
            );
        minted.ApprovedNanos = key.LimitNanos.Value;
        minted.CommittedNanos = Math.Max(minted.CommittedNanos, minted.CarriedNanos + exposure);
        minted.EndsAt =
            minted.EndsAt is null || key.ExpiresAt is null ? null
            : minted.EndsAt > key.ExpiresAt ? minted.EndsAt
            : key.ExpiresAt;
    }

    /// <summary>A key that nobody has had gives its share back at once. A live one keeps it until the provider has removed it.</summary>
    private static void Withdraw(MintedKey minted, DateTimeOffset now)
    {
        minted.NoteAccepted();
        if (minted.Stage == MintStage.Queued)
        {
            minted.Stage = MintStage.Removed;
            minted.CommittedNanos = 0;
            minted.EndsAt = now;
        }
    }

    private static async Task CheckRoomAsync(KeyTransaction keys, Workshop workshop, MintCapabilities can, int newKeys)
    {
        if (newKeys > 0 && newKeys > await keys.Db.ProviderPlacesLeftAsync(workshop, keys.Now))
        {
            throw new MintRefusedException(
                MintRefusal.Full,
                $"{can.Provider.Title} allows an account {can.MaxLiveKeys} unexpired keys, and they are all out. Revoke one first."
            );
        }
    }
}
