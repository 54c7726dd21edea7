using Microsoft.EntityFrameworkCore;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>A browser, known by the hash of a random token that it keeps.</summary>
internal record Browser(string Hash)
{
    public static Task UntieAllAsync(LedgerDb db, Attendee attendee) =>
        db.Set<AttendeeBrowser>().Where(tie => tie.KeyId == attendee.KeyId).ExecuteDeleteAsync();

    public IQueryable<AttendeeBrowser> Ties(LedgerDb db) =>
        db.Set<AttendeeBrowser>().Where(tie => tie.BrowserHash == Hash);

    /// <summary>Whose key this browser may see at a workshop.</summary>
    public Task<Attendee?> FindAttendeeAsync(LedgerDb db, string slug) =>
        Ties(db)
            .Where(tie => tie.Workshop == slug)
            .Join(db.Set<Attendee>(), tie => tie.KeyId, attendee => attendee.KeyId, (_, attendee) => attendee)
            .FirstOrDefaultAsync();

    /// <summary>A browser shows one key for each workshop, so this takes the place of any other.</summary>
    public async Task TieAsync(LedgerDb db, Attendee attendee)
    {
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
    }
}
