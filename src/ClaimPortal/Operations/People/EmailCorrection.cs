using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>
/// Mends an email that was typed beside the room code. The key, its place and its balance stay. Its name, group and budget become
/// those that the roster has for the new email.
/// </summary>
internal sealed class EmailCorrection(KeyBook book, KeyVault vault)
{
    private const int RememberedMailboxes = 20;

    /// <param name="actor">Null for the holder, who must not be able to fill the audit log.</param>
    public Task CorrectAsync(Workshop workshop, string keyId, string typed, string? actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (
                await keys.FindAsync(keyId) is not { RevokedAt: null } key
                || await keys.Db.Set<Attendee>().FindAsync(keyId) is not { ErasedAt: null, Subject: null } attendee
            )
            {
                throw Refused.NotSupported(
                    "Only an email that was typed with the room code, for a live key, can be corrected."
                );
            }

            var email = Person.EmailOf(typed);
            if (!email.IsWithin(workshop.AllowedEmailDomains))
            {
                throw ClaimRefusals.OtherDomain(workshop, email);
            }

            // With a roster, the claimed email matched it and has no typo. A holder who could change it could take each listed person's
            // budget.
            var (mayClaim, listed) = await RosterBook.LookUpAsync(keys.Db, workshop.Slug, email.Normalized);
            if (actor is null && (listed is not null || !mayClaim))
            {
                throw Refused.NotSupported("This workshop has a roster, so only the organizer can change your email.");
            }

            string[] identities = [email.Normalized, vault.Tombstone(workshop.Slug, email.Normalized)];
            var others = keys
                .Db.Set<Attendee>()
                .Where(other => other.Workshop == workshop.Slug && other.KeyId != keyId);
            if (await others.AnyAsync(other => identities.Contains(other.Identity)))
            {
                throw Refused.Conflict(RefusalCodes.AlreadyClaimed, "That email has a key of its own here.", "email");
            }

            if (key.Name == Person.NameFor(attendee.Email!))
            {
                key.Name = Person.NameFor(email.Text);
            }

            var earlier = (attendee.EarlierMailboxes ?? []).Union([vault.Tombstone(workshop.Slug, attendee.Identity)]);
            attendee.EarlierMailboxes = [.. earlier.TakeLast(RememberedMailboxes)];
            if (
                (await RosterBook.LookUpAsync(keys.Db, workshop.Slug, attendee.Identity)).Row?.Name is { } other
                && other == attendee.Name
                && listed?.Name is null
            )
            {
                attendee.Name = null;
                key.Name = Person.NameFor(email.Text);
            }

            attendee.Identity = email.Normalized;
            attendee.Describe(email.Text, attendee.Name);
            if (listed is not null)
            {
                await RosterChange.ApplyAsync(keys, new(listed, attendee, key), listed);
            }
            else if (!mayClaim)
            {
                await RosterChange.FollowAsync(
                    keys,
                    attendee,
                    key,
                    new(workshop.Slug, email.Normalized, email.Text, null, null, null)
                );
            }

            if (actor is not null)
            {
                keys.Audit(actor, "correct email", keyId);
            }
            return true;
        });
}
