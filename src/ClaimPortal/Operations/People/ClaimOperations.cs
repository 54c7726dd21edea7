using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Gives a person one key at a workshop. The workshop's key transaction makes that exact across requests and nodes.</summary>
internal sealed class ClaimOperations(KeyBook book, ClaimStandings claimStandings, KeyVault vault)
{
    /// <summary>Ties the browser to the person's key, new or not.</summary>
    /// <exception cref="RefusedException">One of <see cref="ClaimRefusals"/>.</exception>
    public async Task<Attendee> ClaimAsync(Workshop workshop, Person person, bool optsIn, Browser browser)
    {
        var standing = await claimStandings.ReadAsync(workshop);
        try
        {
            return await ClaimAsync(workshop, person, optsIn, browser, standing.State);
        }
        catch (MintRefusedException refused)
        {
            throw ClaimRefusals.NotOpen(refused.Reason == MintRefusal.Full ? ClaimState.Full : ClaimState.BudgetSpent);
        }
    }

    private Task<Attendee> ClaimAsync(
        Workshop workshop,
        Person person,
        bool optsIn,
        Browser browser,
        ClaimState state
    ) => book.ChangeAsync(workshop, async keys =>
        {
            var shown = await browser.FindAttendeeAsync(keys.Db, workshop.Slug);
            if (shown is not null && !person.IsVerified)
            {
                return shown;
            }

            var attendee = await FindAsync(keys, workshop, person);
            var (mayClaim, listed) = attendee is null
                ? await RosterBook.LookUpAsync(keys.Db, workshop.Slug, person.Email.Normalized)
                : (true, null);
            person = person with { Name = listed?.Name ?? person.Name };
            var holder = attendee switch
            {
                { ErasedAt: not null } => throw ClaimRefusals.Erased(),
                not null => person.IsVerified ? attendee : throw ClaimRefusals.ClaimedElsewhere(),
                null when !person.Email.IsWithin(workshop.AllowedEmailDomains) => throw ClaimRefusals.OtherDomain(
                    workshop,
                    person.Email
                ),

                null when !mayClaim => throw ClaimRefusals.NotOnRoster(person.Email),

                // A state of Full may be stale. Places, and in mint mode the cap, are checked again in this transaction.
                null when state is ClaimState.Open or ClaimState.Full => await IssueAsync(
                    keys,
                    workshop,
                    person,
                    listed
                ) ?? throw ClaimRefusals.NotOpen(ClaimState.Full),
                null => throw ClaimRefusals.NotOpen(state),
            };
            if (attendee is { Provider: Attendee.RoomCode } && attendee != shown)
            {
                await TakeBackAsync(keys, workshop, attendee, person);
            }

            holder.Provider = person.Provider;
            holder.Subject = person.Subject;
            holder.LastSeenAt = keys.Now;
            holder.Describe(person.Email.Text, person.Name ?? holder.Name);
            holder.OptIn(optsIn ? workshop.ConsentText : null, keys.Now);
            await browser.TieAsync(keys.Db, holder, keys.Now);
            return holder;
        });

    private async Task<Attendee?> FindAsync(KeyTransaction keys, Workshop workshop, Person person)
    {
        var email = person.Email.Normalized;
        var tombstone = vault.Tombstone(workshop.Slug, email);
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

    private async Task<Attendee?> IssueAsync(KeyTransaction keys, Workshop workshop, Person person, RosterRow? listed)
    {
        if (await keys.TryIssueAsync(person.KeyName) is not { } issued)
        {
            return null;
        }

        if (listed?.BudgetNanos is { } budget)
        {
            issued.Key.SetLimit(budget);
        }

        await keys.JoinAsync(issued.Key, workshop.Can.MeterCalls ? listed?.GroupName : null);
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

    /// <summary>The email's owner has signed in. Anyone may have typed it earlier, so that claim's browsers, name and secret go.</summary>
    private async Task TakeBackAsync(KeyTransaction keys, Workshop workshop, Attendee attendee, Person owner)
    {
        await Browser.CutOffAsync(keys.Db, attendee);
        attendee.Name = null;
        attendee.OptedInAt = null;
        attendee.ReplacementsLapseAt = null;
        var key = (await keys.FindAsync(attendee.KeyId))!;
        key.Name = owner.KeyName;

        if (workshop.Can.MakeSecrets)
        {
            vault.Seal(attendee, keys.Rotate(key).Secret);
        }
    }
}
