using Microsoft.AspNetCore.DataProtection;
using Minter.Ledger.People;

namespace Minter.ClaimPortal.Secrets;

/// <summary>Keeps an attendee's key so that it can be shown again. Outside a page, await <see cref="KeyRing.LoadAsync"/> first.</summary>
internal sealed class KeyVault(IDataProtectionProvider protection, KeyRing ring, PortalOptions options)
{
    public void Seal(Attendee attendee, string secret)
    {
        attendee.SealedSecret = For(attendee).Protect(secret);
        attendee.KeyRingId = ring.Id;
    }

    /// <summary>Null where it was sealed under another MINTER_SECRET, or the key has been given a new secret elsewhere.</summary>
    public string? Open(Attendee attendee, KeyRow key) =>
        attendee.SealedSecret is { } box
        && CanOpen(attendee)
        && For(attendee).Unprotect(box) is var secret
        && KeySecret.Hash(secret) == key.SecretHash
            ? secret
            : null;

    public bool CanOpen(Attendee attendee) => attendee.KeyRingId == ring.Id;

    /// <summary>
    /// A keyed hash of an email, which recognizes it at this workshop after erasure and tells nothing without the secret.
    /// </summary>
    public string Tombstone(string slug, string normalizedEmail) =>
        KeyRing.Fingerprint(options, "erased attendees", $"{slug} {normalizedEmail}");

    private IDataProtector For(Attendee attendee) => protection.CreateProtector("attendee key", attendee.KeyId);
}
