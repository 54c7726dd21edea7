using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.Minting;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Gives a person one key at a workshop. The workshop's key transaction makes that exact across requests and nodes.</summary>
internal sealed class ClaimOperations(KeyBook book, ClaimStandings claimStandings, KeyVault vault)
{
    private const string DisownedName = "Revoked claim";

    /// <summary>Ties the browser to the person's key, new or not.</summary>
    /// <param name="useProof">Uses up a one-time code in the claim's transaction, so that a refused claim leaves it unused.</param>
    /// <exception cref="RefusedException">One of <see cref="ClaimRefusals"/>.</exception>
    public Task<Attendee> ClaimAsync(
        Workshop workshop,
        Person person,
        bool optsIn,
        Browser browser,
        Func<LedgerDb, Task>? useProof = null
    ) => ChangeAsync(workshop, async (keys, state) =>
        {
            if (useProof is not null)
            {
                await useProof(keys.Db);
            }

            return await ClaimAsync(keys, workshop, person, optsIn, browser, state);
        });

    /// <summary>A repeat gets the key for as long as a browser that had claimed it would still show it.</summary>
    public Task<(Attendee Holder, bool IsRepeat)> ClaimRepeatablyAsync(
        Workshop workshop,
        Person person,
        Browser caller,
        RepeatableCreation repeatable
    ) => ChangeAsync(workshop, async (keys, state) =>
        {
            if (await repeatable.FindAsync(keys, workshop.Slug, person.Name) is { } earlier)
            {
                return await caller.FindAttendeeAsync(keys.Db, workshop.Slug) is { ErasedAt: null } shown
                    ? (shown, true)
                    : throw RepeatableCreation.Conflict(
                        $"claimed {earlier.Id}, which has been replaced or taken back since."
                    );
            }

            var holder = await ClaimAsync(keys, workshop, person, optsIn: false, caller, state);
            repeatable.Record(keys, (await keys.Db.FindAsync<KeyRow>(holder.KeyId))!, person.Name);
            return (holder, false);
        });

    /// <summary>Anyone may have typed the email of a revoked claim, so it must not stand in the way of the email's owner.</summary>
    private static async Task<bool> DisownIfRevokedAsync(KeyTransaction keys, Attendee unverified)
    {
        if (await keys.FindAsync(unverified.KeyId) is not { RevokedAt: not null } key)
        {
            return false;
        }

        key.Name = DisownedName;
        await Browser.CutOffAsync(keys.Db, unverified);

        // At once and not with the commit, since the owner's row takes the same identity.
        await keys.Db.Set<Attendee>().Where(attendee => attendee.KeyId == key.Id).ExecuteDeleteAsync();
        keys.Db.Entry(unverified).State = EntityState.Detached;
        return true;
    }

    private async Task<T> ChangeAsync<T>(Workshop workshop, Func<KeyTransaction, ClaimState, Task<T>> claim)
    {
        var standing = await claimStandings.ReadAsync(workshop);
        try
        {
            return await book.ChangeAsync(workshop, keys => claim(keys, standing.State));
        }
        catch (MintRefusedException refused)
        {
            throw ClaimRefusals.NotOpen(refused.Reason == MintRefusal.Full ? ClaimState.Full : ClaimState.BudgetSpent);
        }
    }

    private async Task<Attendee> ClaimAsync(
        KeyTransaction keys,
        Workshop workshop,
        Person person,
        bool optsIn,
        Browser browser,
        ClaimState state
    )
    {
        var shown = await browser.FindAttendeeAsync(keys.Db, workshop.Slug);
        if (shown is not null && !person.IsVerified)
        {
            return shown;
        }

        var attendee = await FindAsync(keys, workshop, person);
        if (
            person.IsVerified
            && attendee is { Provider: Attendee.RoomCode }
            && await DisownIfRevokedAsync(keys, attendee)
        )
        {
            attendee = null;
        }

        var (mayClaim, listed) = await RosterBook.LookUpAsync(
            keys.Db,
            workshop.Slug,
            attendee is { ErasedAt: null } ? attendee.Identity : person.Email.Normalized
        );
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
            null when state is ClaimState.Open or ClaimState.Full => await IssueAsync(keys, workshop, person, listed)
                ?? throw ClaimRefusals.NotOpen(ClaimState.Full),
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
    }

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
            ListedGroup = listed?.GroupName,
            ListedBudgetNanos = listed?.BudgetNanos,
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
