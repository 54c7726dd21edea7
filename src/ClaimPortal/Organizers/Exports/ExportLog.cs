using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger;
using Minter.Ledger.Auditing;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Exports;

/// <summary>Comes before every export: it brings the record up to date, and notes who takes the data.</summary>
internal sealed class ExportLog(Database database, ILedger ledger, TimeProvider time)
{
    /// <param name="workshop">Null for an export across workshops, which holds no usage and so needs no flush.</param>
    public async Task BeginAsync(Workshop? workshop, AdminSession admin, string action)
    {
        if (workshop is not null)
        {
            await ledger.FlushAsync();
        }

        var entry = new AuditEntry
        {
            At = time.GetUtcNow(),
            Workshop = workshop?.Slug,
            Actor = admin.Actor,
            Action = action,
        };
        await database.WriteAsync("exports", db => Task.FromResult(db.Add(entry)));
    }
}
