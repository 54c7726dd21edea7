using System.Security.Cryptography;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

public sealed record DeviceLink(string Code, DateTimeOffset ExpiresAt, bool IsRecovery);

/// <param name="InTheWay">The holder of another key that the browser shows. If there is one, the code has not been used.</param>
internal sealed record LinkUse(Workshop Workshop, bool IsRecovery, Attendee? InTheWay = null);

/// <summary>
/// One-time codes that tie another browser to a key: an attendee's own, from phone to laptop, and the organizer's recovery
/// link. A code has 49 bits, or 65 for recovery, and is found by a keyed hash. A key has one at a time.
/// </summary>
internal sealed class DeviceLinks(
    KeyBook book,
    Database database,
    WorkshopCatalog catalog,
    IDataProtectionProvider protection,
    PortalOptions options,
    TimeProvider time
)
{
    public static readonly TimeSpan OwnLife = TimeSpan.FromMinutes(10);
    public static readonly TimeSpan RecoveryLife = TimeSpan.FromHours(24);

    /// <summary>Null where the browser holds no key. A fresh link that is still unused stays, so a form sent twice makes one.</summary>
    public Task<DeviceLink?> CreateAsync(Workshop workshop, Browser browser) =>
        book.ChangeAsync(workshop, async keys =>
            await browser.FindAttendeeAsync(keys.Db, workshop.Slug) is { ErasedAt: null } attendee
                ? OwnLinkOf(attendee, keys.Now + (OwnLife / 2))
                    ?? Attach(attendee, keys.Now + OwnLife, isRecovery: false)
                : null
        );

    /// <summary>The holder's own link, if it is unused and still works at that time.</summary>
    public DeviceLink? OwnLinkOf(Attendee attendee, DateTimeOffset at) =>
        attendee.LinkIsRecovery ? null : OpenLinkOf(attendee, at);

    /// <summary>Tells one of a key's links from the next, and gives nothing of it away.</summary>
    public static string EditionOf(Attendee attendee) => attendee.LinkHash?[..8] ?? "";

    /// <summary>The key's recovery link, while it is unused and works.</summary>
    public async Task<DeviceLink?> FindRecoveryAsync(Workshop workshop, string keyId) =>
        await database.ReadAsync(db =>
            db.Set<Attendee>()
                .FirstOrDefaultAsync(attendee => attendee.KeyId == keyId && attendee.Workshop == workshop.Slug)
        )
            is { LinkIsRecovery: true } holder
            ? OpenLinkOf(holder, time.GetUtcNow())
            : null;

    /// <summary>Null where the key has no attendee.</summary>
    /// <param name="shownEdition">Of the link that a page knew. A newer one stays, so that two organizers do not void each other's.</param>
    public Task<DeviceLink?> CreateRecoveryAsync(
        Workshop workshop,
        string keyId,
        string actor,
        string? shownEdition = null
    ) => book.ChangeAsync(workshop, async keys =>
        {
            if (
                await keys.Db.Set<Attendee>().FindAsync(keyId) is not { ErasedAt: null } attendee
                || attendee.Workshop != workshop.Slug
            )
            {
                return null;
            }

            if (
                shownEdition is not null
                && shownEdition != EditionOf(attendee)
                && OpenLinkOf(attendee, keys.Now) is { IsRecovery: true } newer
            )
            {
                return newer;
            }

            // Browsers are cut off now, not when the link is used. Otherwise one of them could replace this link with its own.
            await Browser.CutOffAsync(keys.Db, attendee, CutOffReason.RecoveryLink);
            attendee.ReplacementsLapseAt = null;
            keys.Audit(actor, "make recovery link", keyId);
            return Attach(attendee, keys.Now + RecoveryLife, isRecovery: true);
        });

    /// <summary>Null for a code that is unknown, expired, or used by another browser.</summary>
    /// <param name="mayReplace">Whether the browser may lose another key that it shows at that workshop.</param>
    public async Task<LinkUse?> UseAsync(string code, Browser browser, bool mayReplace)
    {
        var hash = Hash(code);
        Task<Attendee?> FindAsync(LedgerDb db) =>
            db.Set<Attendee>().FirstOrDefaultAsync(attendee => attendee.LinkHash == hash);
        Task<string?> UsedAtAsync(LedgerDb db) =>
            browser.Ties(db).Where(tie => tie.LinkHash == hash).Select(tie => tie.Workshop).FirstOrDefaultAsync();
        var slug = await database.ReadAsync(async db => (await FindAsync(db))?.Workshop ?? await UsedAtAsync(db));
        if (slug is null || catalog.Find(slug) is not { } workshop)
        {
            return null;
        }

        return await book.ChangeAsync<LinkUse?>(workshop, async keys =>
        {
            if (await FindAsync(keys.Db) is not { } attendee || attendee.LinkExpiresAt <= keys.Now)
            {
                return await UsedAtAsync(keys.Db) is null ? null : new(workshop, IsRecovery: false);
            }

            if (
                !mayReplace
                && await browser.FindAttendeeAsync(keys.Db, slug) is { ErasedAt: null } shown
                && shown.KeyId != attendee.KeyId
            )
            {
                return new(workshop, attendee.LinkIsRecovery, shown);
            }

            attendee.CancelLink();
            (await browser.TieAsync(keys.Db, attendee, keys.Now)).LinkHash = hash;
            return new(workshop, attendee.LinkIsRecovery);
        });
    }

    private DeviceLink? OpenLinkOf(Attendee attendee, DateTimeOffset at)
    {
        try
        {
            return attendee is { SealedLink: { } box, LinkExpiresAt: { } expiresAt } && expiresAt > at
                ? new(ProtectorOf(attendee).Unprotect(box), expiresAt, attendee.LinkIsRecovery)
                : null;
        }
        catch (CryptographicException)
        {
            // MINTER_SECRET has changed, so the code no longer works either.
            return null;
        }
    }

    private IDataProtector ProtectorOf(Attendee attendee) => protection.CreateProtector("device link", attendee.KeyId);

    private string Hash(string code) => KeyRing.Fingerprint(options, "device links", TypedCode.Plain(code));

    private DeviceLink Attach(Attendee attendee, DateTimeOffset expiresAt, bool isRecovery)
    {
        var code = TypedCode.Create(groups: isRecovery ? 4 : 3);
        attendee.LinkHash = Hash(code);
        attendee.SealedLink = ProtectorOf(attendee).Protect(code);
        attendee.LinkExpiresAt = expiresAt;
        attendee.LinkIsRecovery = isRecovery;
        return new(code, expiresAt, isRecovery);
    }
}
