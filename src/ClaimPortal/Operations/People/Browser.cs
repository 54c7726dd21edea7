using Microsoft.EntityFrameworkCore;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>A browser, known by the hash of a random token that it keeps.</summary>
internal record Browser(string Hash)
{
    public const int MaxPerKey = 20;

    /// <summary>Cuts off every browser but <paramref name="but"/> from the key, and cancels its unused link.</summary>
    public static Task CutOffAsync(
        LedgerDb db,
        Attendee attendee,
        CutOffReason reason = CutOffReason.OwnerSignedIn,
        Browser? but = null
    )
    {
        attendee.CancelLink();
        return CutOffAsync(db, attendee.KeyId, but?.Hash ?? "", spared: 0, reason);
    }

    public IQueryable<AttendeeBrowser> Ties(LedgerDb db) =>
        db.Set<AttendeeBrowser>().Where(tie => tie.BrowserHash == Hash);

    /// <summary>Whose key this browser may see at a workshop.</summary>
    public Task<Attendee?> FindAttendeeAsync(LedgerDb db, string slug) =>
        Ties(db)
            .Where(tie => tie.Workshop == slug)
            .Join(db.Set<Attendee>(), tie => tie.KeyId, attendee => attendee.KeyId, (_, attendee) => attendee)
            .FirstOrDefaultAsync();

    /// <summary>
    /// A browser shows one key for each workshop, so this replaces any other. A key with too many browsers loses its oldest.
    /// </summary>
    public async Task<AttendeeBrowser> TieAsync(LedgerDb db, Attendee attendee, DateTimeOffset now)
    {
        await CutOffAsync(db, attendee.KeyId, Hash, spared: MaxPerKey - 1, CutOffReason.TooManyBrowsers);
        if (await db.Set<FormerBrowser>().FindAsync(Hash, attendee.Workshop) is { } former)
        {
            db.Remove(former);
        }

        var tie = await db.Set<AttendeeBrowser>().FindAsync(Hash, attendee.Workshop)
            ?? db.Add(
                new AttendeeBrowser
                {
                    BrowserHash = Hash,
                    Workshop = attendee.Workshop,
                    KeyId = attendee.KeyId,
                }
            ).Entity;
        tie.KeyId = attendee.KeyId;
        tie.TiedAt = now;
        tie.LinkHash = null;
        return tie;
    }

    /// <param name="spared">How many of the key's latest other browsers stay.</param>
    private static async Task CutOffAsync(LedgerDb db, string keyId, string kept, int spared, CutOffReason reason)
    {
        var ties = db.Set<AttendeeBrowser>().Where(tie => tie.KeyId == keyId && tie.BrowserHash != kept);
        var cut = await ties.AsNoTracking().OrderByDescending(tie => tie.TiedAt).Skip(spared).ToListAsync();
        if (cut.Count == 0)
        {
            return;
        }

        var hashes = cut.ConvertAll(tie => tie.BrowserHash);
        var slug = cut[0].Workshop;
        var oldest = db.Set<FormerBrowser>()
            .Where(former => former.KeyId == keyId)
            .OrderByDescending(former => former.TiedAt)
            .Skip(MaxPerKey)
            .Select(former => former.BrowserHash);
        await ties.Where(tie => hashes.Contains(tie.BrowserHash)).ExecuteDeleteAsync();
        await db.Set<FormerBrowser>()
            .Where(former =>
                former.Workshop == slug && (hashes.Contains(former.BrowserHash) || oldest.Contains(former.BrowserHash))
            )
            .ExecuteDeleteAsync();
        db.AddRange(
            cut.Select(tie => new FormerBrowser
            {
                BrowserHash = tie.BrowserHash,
                Workshop = slug,
                KeyId = keyId,
                TiedAt = tie.TiedAt,
                Reason = reason,
            })
        );
    }
}
