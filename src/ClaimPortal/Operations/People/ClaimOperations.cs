using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.Keys;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.Workshops;

namespace Minter.ClaimPortal.Operations.People;

internal enum ClaimOutcome
{
    /// <summary>The browser is tied to the person's key, new or not.</summary>
    Holds,

    /// <summary>The workshop's state says why.</summary>
    NotOpen,
    DomainNotAllowed,

    /// <summary>The email has a key, and nothing shows that this is its owner.</summary>
    ClaimedElsewhere,
    Erased,
}

/// <summary>Gives a person one key at a workshop. The workshop's key transaction makes that exact across requests and nodes.</summary>
internal sealed class ClaimOperations(KeyBook book, ClaimStandings claimStandings, KeyVault vault)
{
    public async Task<ClaimOutcome> ClaimAsync(Workshop workshop, Person person, bool optsIn, Browser browser)
    {
        try
        {
            // Places, and in mint mode the cap, are counted again inside the transaction.
            return await ClaimAsync(
                workshop,
                person,
                optsIn,
                browser,
                (await claimStandings.ReadAsync(workshop)).State == ClaimState.Open
            );
        }
        catch (MintRefusedException)
        {
            return ClaimOutcome.NotOpen;
        }
    }

    private Task<ClaimOutcome> ClaimAsync(
        Workshop workshop,
        Person person,
        bool optsIn,
        Browser browser,
        bool isOpen
    ) => book.ChangeAsync(workshop, async keys =>
        {
            var shown = await browser.FindAttendeeAsync(keys.Db, workshop.Slug);
            if (shown is not null && !person.IsVerified)
            {
                return ClaimOutcome.Holds;
            }

            var attendee = await FindAsync(keys, workshop, person);
            var outcome = attendee switch
            {
                { ErasedAt: not null } => ClaimOutcome.Erased,
                not null => person.IsVerified ? ClaimOutcome.Holds : ClaimOutcome.ClaimedElsewhere,
                null when !person.Email.IsWithin(workshop.AllowedEmailDomains) => ClaimOutcome.DomainNotAllowed,
                null => isOpen ? ClaimOutcome.Holds : ClaimOutcome.NotOpen,
            };
            if (outcome != ClaimOutcome.Holds)
            {
                return outcome;
            }

            if (attendee is { Provider: Attendee.RoomCode } && attendee != shown)
            {
                await TakeBackAsync(keys, workshop, attendee, person);
            }

            if ((attendee ?? await IssueAsync(keys, workshop, person)) is not { } holder)
            {
                return ClaimOutcome.NotOpen;
            }

            (holder.Provider, holder.Subject, holder.LastSeenAt) = (person.Provider, person.Subject, keys.Now);
            holder.Describe(person.Email.Text, person.Name ?? holder.Name);
            holder.OptedInAt ??= optsIn ? keys.Now : null;
            await browser.TieAsync(keys.Db, holder, keys.Now);
            return ClaimOutcome.Holds;
        });

    private static string KeyName(Person person) =>
        person.Name ?? Wording.Line(person.Email.Text.Split('@')[0], Person.MaxNameLength);

    private async Task<Attendee?> FindAsync(KeyTransaction keys, Workshop workshop, Person person)
    {
        var (email, tombstone) = (person.Email.Normalized, vault.Tombstone(workshop.Slug, person.Email.Normalized));
        var attendees = keys.Db.Set<Attendee>().Where(attendee => attendee.Workshop == workshop.Slug);
        var bySubject = person.IsVerified
            ? await attendees.FirstOrDefaultAsync(attendee =>
                attendee.Subject == person.Subject && attendee.Provider == person.Provider
            )
            : null;
        return bySubject
            ?? await attendees.FirstOrDefaultAsync(attendee =>
                attendee.Identity == email || attendee.Identity == tombstone
            );
    }

    private async Task<Attendee?> IssueAsync(KeyTransaction keys, Workshop workshop, Person person)
    {
        if (await keys.TryIssueAsync(KeyName(person)) is not { } issued)
        {
            return null;
        }

        var attendee = new Attendee
        {
            KeyId = issued.Key.Id,
            Workshop = workshop.Slug,
            Identity = person.Email.Normalized,
            Provider = person.Provider,
            FirstSeenAt = keys.Now,
        };
        vault.Seal(attendee, issued.Secret);
        return keys.Db.Add(attendee).Entity;
    }

    /// <summary>The owner of an email has signed in, and anyone may have typed it before: nothing of that claim is trusted.</summary>
    private async Task TakeBackAsync(KeyTransaction keys, Workshop workshop, Attendee attendee, Person owner)
    {
        await Browser.CutOffAsync(keys.Db, attendee);
        (attendee.Name, attendee.OptedInAt, attendee.ReplacementsLapseAt) = (null, null, null);
        var key = (await keys.FindAsync(attendee.KeyId))!;
        key.Name = KeyName(owner);

        if (workshop.Can.MakeSecrets)
        {
            vault.Seal(attendee, keys.Rotate(key).Secret);
        }
    }
}
