using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Auditing;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Audit;

/// <param name="KeyName">Looked up when the log is read, so that the log itself keeps no attendee's name.</param>
public sealed record AuditLine(AuditEntry Entry, string? KeyName);

/// <param name="Workshop">Null for the log of all workshops.</param>
/// <param name="Older">Where the next page starts, if there is one.</param>
public sealed record AuditView(Workshop? Workshop, IReadOnlyList<AuditLine> Lines, long? Older);

internal sealed class AuditLog(Database database)
{
    private const int PageSize = 100;

    public async Task<IResult> ShowAsync(AdminVisit visit, Workshop? workshop) =>
        Page.Show<AuditPage, AuditView>(await ReadAsync(workshop, visit.Number("before")));

    private Task<AuditView> ReadAsync(Workshop? workshop, long? before) =>
        database.ReadAsync(async db =>
        {
            var entries = db.Set<AuditEntry>().Where(entry => before == null || entry.Id < before);
            var lines = await (workshop is null ? entries : entries.Where(entry => entry.Workshop == workshop.Slug))
                .OrderByDescending(entry => entry.Id)
                .Take(PageSize + 1)
                .Select(entry => new AuditLine(
                    entry,
                    db.Set<KeyRow>().Where(key => key.Id == entry.KeyId).Select(key => key.Name).FirstOrDefault()
                ))
                .ToListAsync();
            return new AuditView(
                workshop,
                [.. lines.Take(PageSize)],
                lines.Count > PageSize ? lines[PageSize - 1].Entry.Id : null
            );
        });
}
