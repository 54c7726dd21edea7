using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.People;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Exports;

/// <summary>Everyone who has opted in at any workshop, served or not, once each and with their latest consent.</summary>
internal sealed class ConsentExport(Database database, ExportLog exports)
{
    public async Task<IResult> SendAsync(AdminVisit visit)
    {
        await exports.BeginAsync(workshop: null, visit.Admin, "export everyone who opted in");
        return new CsvFile<Attendee[]>(
            "opted-in.csv",
            last => database.ReadAsync(db => ReadAsync(db, last?[0].Identity ?? "")),
            ("email", consents => consents[0].Email),
            ("name", consents => consents.Select(consent => consent.Name).FirstOrDefault(name => name is not null)),
            ("email_verified", consents => consents.Any(consent => consent.Subject is not null)),
            ("opted_in_at", consents => consents[0].OptedInAt),
            ("consent_text", consents => consents[0].ConsentText ?? Workshop.UsualConsentText),
            ("workshops", consents => string.Join(' ', consents.Select(consent => consent.Workshop)))
        );
    }

    private static async Task<List<Attendee[]>> ReadAsync(LedgerDb db, string after)
    {
        var consents = db.Set<Attendee>().Where(attendee => attendee.OptedInAt != null);
        var people = consents
            .Select(attendee => attendee.Identity)
            .Where(identity => identity.CompareTo(after) > 0)
            .Distinct()
            .OrderBy(identity => identity)
            .Take(WorkshopExports.BatchSize);
        var rows = await consents
            .Where(attendee => people.Contains(attendee.Identity))
            .OrderBy(attendee => attendee.Identity)
            .ThenByDescending(attendee => attendee.OptedInAt)
            .ThenBy(attendee => attendee.Workshop)
            .ToListAsync();
        return [.. rows.GroupBy(attendee => attendee.Identity).Select(person => person.ToArray())];
    }
}
