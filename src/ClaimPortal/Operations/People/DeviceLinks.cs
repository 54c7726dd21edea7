using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

public sealed record DeviceLink(string Code, DateTimeOffset ExpiresAt, bool IsRecovery);

/// <summary>
/// One-time codes that tie another browser to a key: an attendee's own, from phone to laptop, and the organizer's recovery
/// link. A code has 49 bits, or 65 for recovery, and is kept as a keyed hash. A key has one at a time.
/// </summary>
internal sealed class DeviceLinks(KeyBook book, Database database, WorkshopCatalog catalog, PortalOptions options)
{
    public static readonly TimeSpan OwnLife = TimeSpan.FromMinutes(10);
    public static readonly TimeSpan RecoveryLife = TimeSpan.FromHours(24);

    /// <summary>Null where the browser holds no key that can be shown.</summary>
    public Task<DeviceLink?> CreateAsync(Workshop workshop, Browser browser) =>
        book.ChangeAsync(workshop, async keys =>
            await browser.FindAttendeeAsync(keys.Db, workshop.Slug) is { ErasedAt: null } attendee
                ? Attach(attendee, keys.Now + OwnLife, isRecovery: false)
                : null
        );

    /// <summary>Null where the key has no attendee.</summary>
    public Task<DeviceLink?> CreateRecoveryAsync(Workshop workshop, string keyId, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (
                await keys.Db.Set<Attendee>().FindAsync(keyId) is not { ErasedAt: null } attendee
                || attendee.Workshop != workshop.Slug
            )
            {
                return null;
            }

            // Browsers are cut off now, not when the link is used. Otherwise one of them could replace this link with its own.
            await Browser.CutOffAsync(keys.Db, attendee);
            attendee.ReplacementsLapseAt = null;
            keys.Audit(actor, "make recovery link", keyId);
            return Attach(attendee, keys.Now + RecoveryLife, isRecovery: true);
        });

    /// <summary>Null for a code that is unknown, used or expired.</summary>
    public async Task<(Workshop Workshop, bool IsRecovery)?> UseAsync(string code, Browser browser)
    {
        var hash = Hash(code);
        Task<Attendee?> FindAsync(LedgerDb db) =>
            db.Set<Attendee>().FirstOrDefaultAsync(attendee => attendee.LinkHash == hash);
        if (await database.ReadAsync(FindAsync) is not { } found || catalog.Find(found.Workshop) is not { } workshop)
        {
            return null;
        }

        return await book.ChangeAsync<(Workshop, bool)?>(workshop, async keys =>
        {
            if (await FindAsync(keys.Db) is not { } attendee || attendee.LinkExpiresAt <= keys.Now)
            {
                return null;
            }

            attendee.LinkHash = null;
            attendee.LinkExpiresAt = null;
            await browser.TieAsync(keys.Db, attendee, keys.Now);
            return (workshop, attendee.LinkIsRecovery);
        });
    }

    private string Hash(string code) => KeyRing.Fingerprint(options, "device links", TypedCode.Plain(code));

    private DeviceLink Attach(Attendee attendee, DateTimeOffset expiresAt, bool isRecovery)
    {
        var code = TypedCode.Create(groups: isRecovery ? 4 : 3);
        attendee.LinkHash = Hash(code);
        attendee.LinkExpiresAt = expiresAt;
        attendee.LinkIsRecovery = isRecovery;
        return new(code, expiresAt, isRecovery);
    }
}
