using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Secrets;
using Minter.Ledger.People;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Operations.People;

internal sealed class RosterOperations(KeyBook book, RosterBook rosters, KeyVault vault)
{
    /// <summary>Also says where the file does not fit this workshop.</summary>
    public static RosterReading Read(Workshop workshop, ReadOnlySpan<byte> file)
    {
        var reading = RosterReader.Read(file);
        var people = reading.People;
        if (!workshop.Can.MeterCalls && people.Any(person => person.Group is not null))
        {
            return new([], [$"{GroupOperations.NotInMintMode(workshop)} Or remove the column of groups."], []);
        }

        var budgets = people.Aggregate(Int128.Zero, (sum, person) =>
            sum + (person.BudgetNanos ?? workshop.BudgetNanos ?? 0)
        );
        string?[] cautions =
        [
            people.Count(person => !person.Email.IsWithin(workshop.AllowedEmailDomains)) is > 0 and var outside
                ? $"{Wording.Number(outside)} of these addresses are not in allowed_email_domains, and cannot claim until that is changed."
                : null,
            people.Count > workshop.MaxKeys
                ? $"There are only {Wording.Count(workshop.MaxKeys.Value, "place")}. Add more under Controls."
                : null,
            budgets > workshop.CapNanos
                ? $"Their budgets come to more than the cap of {Nanos.Format(workshop.CapNanos)}, which holds."
                : null,
        ];
        return reading with { Notes = [.. cautions.OfType<string>(), .. reading.Notes] };
    }

    /// <summary>Keys that are out stay as they are. With nobody on it, anyone may claim again.</summary>
    public Task ReplaceAsync(Workshop workshop, RosterReading reading, string actor) =>
        book.ChangeAsync(workshop, async keys =>
        {
            if (reading.Errors.Count > 0)
            {
                throw Refused.BadRequest($"The roster is as it was. {string.Join(" ", reading.Errors)}");
            }

            // An upload of the same class list does not bring back someone who was erased. A revoked claim that nobody
            // verified may have been an impostor's, though, and the address is then still its owner's.
            var revoked = keys.Db.Set<KeyRow>().Where(key => key.RevokedAt != null).Select(key => key.Id);
            var erased = await keys
                .Db.Set<Attendee>()
                .Where(attendee => attendee.Workshop == workshop.Slug && attendee.ErasedAt != null)
                .Where(attendee => attendee.Provider != Attendee.RoomCode || !revoked.Contains(attendee.KeyId))
                .Select(attendee => attendee.Identity)
                .ToHashSetAsync();
            var rows =
                from person in reading.People
                let row = new RosterRow(
                    workshop.Slug,
                    person.Email.Normalized,
                    person.Email.Text,
                    person.Name,
                    person.Group,
                    person.BudgetNanos
                )
                let tombstone = erased.Count == 0 ? "" : vault.Tombstone(workshop.Slug, row.Identity)
                select erased.Contains(tombstone) ? row.Erased(tombstone) : row;
            await rosters.ReplaceAsync(keys, [.. rows]);
            await keys.AddGroupsAsync(reading.People.Select(person => person.Group).OfType<string>());
            keys.Audit(
                actor,
                reading.People.Count == 0 ? "lift roster" : "replace roster",
                detail: Wording.Count(reading.People.Count, "row")
            );
            return true;
        });
}
