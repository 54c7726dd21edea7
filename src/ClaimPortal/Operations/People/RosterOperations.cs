using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;
using Minter.Ledger.Sql;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Operations.People;

/// <summary>Keeps a roster up, by a whole list or one person at a time, and has the keys that are out follow it.</summary>
internal sealed class RosterOperations(KeyBook book, RosterBook rosters, Database database, KeyVault vault)
{
    /// <summary>The identity of a row that stands for nobody, so that removing the last person does not open the workshop to all.</summary>
    private const string Nobody = "";

    public Task<List<Member>> ListAsync(Workshop workshop) =>
        database.ReadAsync(db => Member.ListAsync(db, workshop.Slug));

    public Task<bool> ExistsAsync(Workshop workshop) =>
        database.ReadAsync(db => RosterBook.ExistsAsync(db, workshop.Slug));

    /// <summary>What <see cref="ReplaceAsync"/> would give.</summary>
    public Task<List<RosterChange>> PreviewAsync(Workshop workshop, RosterReading reading) =>
        database.ReadAsync(async db =>
            Compare(
                await Member.ListAsync(db, workshop.Slug),
                await RowsAsync(db, workshop, PeopleIn(reading)),
                workshop
            )
        );

    /// <summary>With nobody on it, anyone may claim again, and no key changes.</summary>
    /// <param name="applies">Whether keys that are out follow.</param>
    public Task<List<RosterChange>> ReplaceAsync(
        Workshop workshop,
        RosterReading reading,
        bool applies,
        string actor
    ) => book.ChangeAsync(workshop, async keys =>
        {
            var rows = await RowsAsync(keys.Db, workshop, PeopleIn(reading));
            var members = await Member.ListAsync(keys.Db, workshop.Slug);
            var changes = Compare(members, rows, keys.Workshop);
            await rosters.ReplaceAsync(keys, rows);
            await keys.AddGroupsAsync(rows.Select(row => row.GroupName).OfType<string>());
            if (applies && rows.Count > 0)
            {
                var listed = rows.ToDictionary(row => row.Identity);
                foreach (var member in members)
                {
                    await RosterChange.ApplyAsync(keys, member, listed.GetValueOrDefault(member.Identity));
                }
            }

            var touched = applies ? changes.Count(change => change.TouchesKey) : 0;
            keys.Audit(
                actor,
                rows.Count == 0 ? "lift roster" : "replace roster",
                detail: Wording.Count(rows.Count, "row")
                    + (touched > 0 ? $", applied to {Wording.Count(touched, "key")}" : "")
            );
            return changes;
        });

    /// <summary>Adds or changes one person, whose key follows. Null where they stand so already.</summary>
    public Task<RosterChange?> PutAsync(Workshop workshop, EmailAddress email, TermsEdit edit, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            var member = (await Member.ListAsync(keys.Db, workshop.Slug, email.Normalized)).SingleOrDefault();
            var terms = edit.Over(
                member?.Row is { } listed ? Terms.Of(listed) : member?.TermsIn(keys.Workshop) ?? Terms.None
            );
            var row = (
                await RowsAsync(keys.Db, workshop, [new(email, terms.Name, terms.Group, terms.ListableBudgetNanos)])
            )[0];
            await RequireRoomAsync(keys, email, row, isNew: member?.Row is null);

            var change = RosterChange.Of(member, row, keys.Workshop, edit);
            await RowOf(keys, row.Identity).ExecuteDeleteAsync();
            keys.Db.Add(row);
            await keys.AddGroupsAsync(new[] { row.GroupName }.OfType<string>());
            if (member is not null)
            {
                await RosterChange.ApplyAsync(keys, member, row, edit);
            }

            keys.Audit(actor, member?.Row is null ? "add to roster" : "change on roster", member?.Key?.Id);
            return change;
        });

    /// <summary>Disables their key.</summary>
    public Task<RosterChange> RemoveAsync(Workshop workshop, EmailAddress email, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (
                await Member.ListAsync(keys.Db, workshop.Slug, email.Normalized) is not [var member]
                || RosterChange.Of(member, null, keys.Workshop) is not { } change
                || !await RosterBook.ExistsAsync(keys.Db, workshop.Slug)
            )
            {
                throw Refused.NotFound(
                    RefusalCodes.PersonNotFound,
                    $"{Quote.Of(email.Text)} is not on the roster of {workshop.Slug}."
                );
            }

            await RowOf(keys, member.Identity).ExecuteDeleteAsync();
            if (!await RosterBook.ExistsAsync(keys.Db, workshop.Slug))
            {
                keys.Db.Add(new RosterRow(workshop.Slug, Nobody, null, null, null, null));
            }

            await RosterChange.ApplyAsync(keys, member, null);
            keys.Audit(actor, "remove from roster", member.Key?.Id);
            return change;
        });

    /// <summary>What a removal has not done, or has done besides.</summary>
    public async Task<List<string>> NotesOnRemovalAsync(Workshop workshop)
    {
        var isEmpty = !await database.ReadAsync(db => RosterBook.Entries(db, workshop.Slug).AnyAsync());
        return [.. new[] { RosterFit.KeysStay(workshop), isEmpty ? RosterFit.Emptied : null }.OfType<string>()];
    }

    private static IReadOnlyList<RosterPerson> PeopleIn(RosterReading reading) =>
        reading.Errors.Count == 0
            ? reading.People
            : throw Refused.BadRequest($"The roster is as it was. {string.Join(" ", reading.Errors)}");

    private static IQueryable<RosterRow> RowOf(KeyTransaction keys, string identity) =>
        keys.Db.Set<RosterRow>().Where(row => row.Workshop == keys.Workshop.Slug && row.Identity == identity);

    private static List<RosterChange> Compare(List<Member> members, List<RosterRow> rows, Workshop workshop)
    {
        if (rows.Count == 0)
        {
            return
            [
                .. members
                    .Where(member => member.Row is not null)
                    .Select(member => RosterChange.Of(member, null, workshop)! with { TouchesKey = false }),
            ];
        }

        var known = members.ToDictionary(member => member.Identity);
        var listed = rows.Where(row => row.Email is not null).ToDictionary(row => row.Identity);
        return
        [
            .. listed
                .Keys.Union(known.Keys)
                .Order(StringComparer.Ordinal)
                .Select(person =>
                    RosterChange.Of(known.GetValueOrDefault(person), listed.GetValueOrDefault(person), workshop)
                )
                .OfType<RosterChange>(),
        ];
    }

    private static async Task RequireRoomAsync(KeyTransaction keys, EmailAddress email, RosterRow row, bool isNew)
    {
        var workshop = keys.Workshop;
        if (row.Email is null)
        {
            throw Refused.Invalid("email", "is of someone who was erased here, and cannot be listed again.");
        }

        if (!email.IsWithin(workshop.AllowedEmailDomains))
        {
            throw Refused.Invalid(
                "email",
                "is not in allowed_email_domains, so it could not claim. Change the workshop file first."
            );
        }

        if (row.GroupName is not null && !workshop.Can.MeterCalls)
        {
            throw Refused.NotSupported(GroupOperations.NotInMintMode(workshop), "group");
        }

        if (
            isNew
            && await keys.Db.Set<RosterRow>().CountAsync(other => other.Workshop == workshop.Slug)
                >= RosterReader.MaxPeople
        )
        {
            throw Refused.BadRequest($"A roster can have {Wording.Number(RosterReader.MaxPeople)} people.");
        }
    }

    private async Task<List<RosterRow>> RowsAsync(LedgerDb db, Workshop workshop, IReadOnlyList<RosterPerson> people)
    {
        // An upload of the same class list does not bring back someone who was erased. A revoked claim that nobody
        // verified may have been an impostor's, though, and the address is then still its owner's.
        var revoked = db.Set<KeyRow>().Where(key => key.RevokedAt != null).Select(key => key.Id);
        var erased = await db.Set<Attendee>()
            .Where(attendee => attendee.Workshop == workshop.Slug && attendee.ErasedAt != null)
            .Where(attendee => attendee.Provider != Attendee.RoomCode || !revoked.Contains(attendee.KeyId))
            .Select(attendee => attendee.Identity)
            .ToHashSetAsync();
        return
        [
            .. from person in people
            let row = new RosterRow(
                workshop.Slug,
                person.Email.Normalized,
                person.Email.Text,
                person.Name,
                person.Group,
                person.BudgetNanos
            )
            let tombstone = erased.Count == 0 ? "" : vault.Tombstone(workshop.Slug, row.Identity)
            select erased.Contains(tombstone) ? row.Erased(tombstone) : row,
        ];
    }
}
