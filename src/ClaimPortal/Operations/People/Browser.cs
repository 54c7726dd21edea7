using Microsoft.EntityFrameworkCore;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>A browser, known by the hash of a random token that it keeps.</summary>
internal record Browser(string Hash)
{
    public const int MaxPerKey = 20;

    /// <summary>Cuts off every browser but <paramref name="but"/> from the key, and cancels its unused link.</summary>
    public static Task CutOffAsync(LedgerDb db, Attendee attendee, Browser? but = null)
    {
        var kept = but?.Hash ?? "";
        attendee.LinkHash = null;
        attendee.LinkExpiresAt = null;
        return db.Set<AttendeeBrowser>()
            .Where(tie => tie.KeyId == attendee.KeyId && tie.BrowserHash != kept)
            .ExecuteDeleteAsync();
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
    public async Task TieAsync(LedgerDb db, Attendee attendee, DateTimeOffset now)
    {
        db.RemoveRange(
            await db.Set<AttendeeBrowser>()
                .Where(other => other.KeyId == attendee.KeyId && other.BrowserHash != Hash)
                .OrderByDescending(other => other.TiedAt)
                .Skip(MaxPerKey - 1)
                .ToListAsync()
        );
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
    }
}
