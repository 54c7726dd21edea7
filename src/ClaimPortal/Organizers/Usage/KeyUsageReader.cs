using Minter.ClaimPortal.Web;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Organizers.Usage;

public sealed record KeyUsageView(
    Workshop Workshop,
    string KeyId,
    DateTimeOffset RefilledAt,
    UsageQuestion Question,
    UsageReport Report,
    Listing<RequestObject> Requests
)
{
    public string Url => Workshop.AdminKeyUrl(KeyId);
}

/// <summary>The usage on a key's own page.</summary>
internal sealed class KeyUsageReader(UsageReports reports, RequestLog requests)
{
    public async Task<KeyUsageView> ReadAsync(AdminVisit visit, KeyStatus status)
    {
        var query = visit.Query([.. ReportQuery.UsageNames, "before"]);
        var workshop = visit.Workshop;
        var key = status.Key;
        var question = query.Usage(UsageGroups.Model, workshop.Zone());
        return new(
            workshop,
            key.Id,
            status.RefilledAt,
            question,
            await reports.OfKeyAsync(workshop, key, question),
            await requests.OfKeyAsync(key.Id, new(UsagePages.RequestsShown, query.Text("before")))
        );
    }
}
