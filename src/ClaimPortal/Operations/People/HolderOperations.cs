using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

/// <param name="IsVerified">Whether its holder has signed in, and so gets it back by signing in again.</param>
internal sealed record LostKey(CutOffReason Reason, bool IsVerified);

/// <summary>What attendees do with their own key. The browser alone says which key that is: no request names one.</summary>
internal sealed class HolderOperations(KeyBook book, Database database, KeyVault vault, TimeProvider time)
{
    public const int ReplacementsAtOnce = 5;

    /// <summary>Once those are used, one more replacement is allowed in each such interval.</summary>
    public static readonly TimeSpan ReplacementInterval = TimeSpan.FromMinutes(10);

    private static readonly TimeSpan LastSeenStep = TimeSpan.FromMinutes(1);

    public Task<Attendee?> FindAsync(Workshop workshop, Browser browser) =>
        database.ReadAsync(db => browser.FindAttendeeAsync(db, workshop.Slug));

    /// <summary>Null where this browser has had no key taken from it.</summary>
    public Task<LostKey?> FindLostAsync(Workshop workshop, Browser browser) =>
        database.ReadAsync(db =>
            (
                from former in db.Set<FormerBrowser>()
                where former.BrowserHash == browser.Hash && former.Workshop == workshop.Slug
                join attendee in db.Set<Attendee>() on former.KeyId equals attendee.KeyId
                select new LostKey(former.Reason, attendee.Subject != null)
            ).FirstOrDefaultAsync()
        );

    public async Task NoteVisitAsync(Attendee attendee)
    {
        var now = time.GetUtcNow();
        if (attendee.ErasedAt is null && (now - attendee.LastSeenAt).Duration() >= LastSeenStep)
        {
            await database.WriteAsync("visits", db =>
                db.Set<Attendee>()
                    .Where(row => row.KeyId == attendee.KeyId)
                    .ExecuteUpdateAsync(set => set.SetProperty(row => row.LastSeenAt, now))
            );
        }
    }

    /// <summary>A new secret for the same balance, which no other browser sees. False where it has been replaced too often.</summary>
    /// <param name="display">The key that the page showed, so that a form sent twice replaces it once.</param>
    public async Task<bool> ReplaceAsync(Workshop workshop, Browser browser, string? display)
    {
        var isInTime = true;
        await ChangeAsync(workshop, browser, async (keys, attendee) =>
        {
            if (!workshop.Can.MakeSecrets || await keys.FindAsync(attendee.KeyId) is not { RevokedAt: null } key)
            {
                return;
            }

            if (key.Display != display)
            {
                keys.RepeatIfUnpublished(key);
                return;
            }

            isInTime = TryCountReplacement(attendee, keys.Now);
            if (isInTime)
            {
                vault.Seal(attendee, keys.Rotate(key).Secret);
                await Browser.CutOffAsync(keys.Db, attendee, CutOffReason.Replaced, but: browser);
            }
        });
        return isInTime;
    }

    public Task SetConsentAsync(Workshop workshop, Browser browser, bool optsIn) =>
        ChangeAsync(workshop, browser, (keys, attendee) =>
        {
            attendee.OptIn(workshop.ConsentText, keys.Now);
            attendee.OptedInAt = optsIn ? attendee.OptedInAt : null;
            return Task.CompletedTask;
        });

    /// <summary>Unties this browser, unless the key is revoked: that would make a second claim one click away.</summary>
    public Task ForgetAsync(Workshop workshop, Browser browser) =>
        ChangeAsync(workshop, browser, async (keys, attendee) =>
        {
            if (await keys.FindAsync(attendee.KeyId) is { RevokedAt: null })
            {
                await browser.Ties(keys.Db).Where(tie => tie.Workshop == workshop.Slug).ExecuteDeleteAsync();
            }
        });

    private static bool TryCountReplacement(Attendee attendee, DateTimeOffset now)
    {
        // A stored time beyond this can only come from a clock that was ahead, and is ignored.
        var latest = now + (ReplacementInterval * ReplacementsAtOnce);
        var lapseAt =
            (
                attendee.ReplacementsLapseAt is { } earlier && earlier > now && earlier <= latest + LastSeenStep
                    ? earlier
                    : now
            ) + ReplacementInterval;
        attendee.ReplacementsLapseAt = lapseAt <= latest ? lapseAt : attendee.ReplacementsLapseAt;
        return lapseAt <= latest;
    }

    private Task<bool> ChangeAsync(Workshop workshop, Browser browser, Func<KeyTransaction, Attendee, Task> change) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (await browser.FindAttendeeAsync(keys.Db, workshop.Slug) is not { ErasedAt: null } attendee)
            {
                return false;
            }

            await change(keys, attendee);
            return true;
        });
}
