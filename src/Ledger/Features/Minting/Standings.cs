using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Holds;

namespace Minter.Ledger.Minting;

/// <summary>
/// Keys and workshops as they stand in either mode: by the ledger, or in mint mode by the last copy of the provider's
/// figures.
/// </summary>
public sealed class Standings(ILedger ledger, Database database, TimeProvider time)
{
    /// <summary>A key that nobody has had the secret of yet. It asks no store, so that a secret is never lost to an outage.</summary>
    public static KeyStatus OfNewKey(Workshop workshop, KeyRow key) =>
        KeyStatus.Of(key, WorkshopTerms.Of(workshop), default, default, key.CreatedAt) with
        {
            Group = null,
        };

    public async Task<KeyStatus> OfKeyAsync(Workshop workshop, KeyRow key) => (await OfKeysAsync(workshop, [key]))[0];

    public async Task<IReadOnlyList<KeyStatus>> OfKeysAsync(Workshop workshop, IReadOnlyList<KeyRow> keys)
    {
        var statuses = await ledger.ReadKeysAsync(workshop, keys);
        if (workshop.Upstream.Mode != WorkshopMode.Mint)
        {
            return statuses;
        }

        var ids = keys.Select(key => key.Id).ToList();
        var copies = await database.ReadAsync(db =>
            db.MintedKeys(workshop)
                .Where(minted => EF.Parameter(ids).Contains(minted.KeyId))
                .ToDictionaryAsync(minted => minted.KeyId)
        );
        return
        [
            .. statuses.Select(status =>
                copies.GetValueOrDefault(status.Key.Id) is { } copy
                    ? status with
                    {
                        SpentNanos = copy.SyncedAt >= status.Reset.Start(time.GetUtcNow()) ? copy.SpentNanos : 0,
                        ExpiresAt = status.Key.ExpiresAt,
                        RateLimit = new(),
                    }
                    : status
            ),
        ];
    }

    public async Task<WorkshopStatus> OfWorkshopAsync(Workshop workshop)
    {
        var status = await ledger.ReadWorkshopAsync(workshop);
        return workshop.Upstream.Mode != WorkshopMode.Mint
            ? status
            : status with
            {
                SpentNanos = await database.ReadAsync(db => db.SpentAsync(workshop, time.GetUtcNow())),
            };
    }
}
