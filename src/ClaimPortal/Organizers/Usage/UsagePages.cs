using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Organizers.Usage;

/// <param name="KeyId">Null for the whole workshop.</param>
public sealed record UsageView(
    Workshop Workshop,
    string? KeyId,
    UsageQuestion Question,
    UsageReport Report,
    Listing<RequestObject> Requests
)
{
    public string Url => KeyId is null ? $"{Workshop.AdminUrl()}/usage" : Workshop.AdminKeyUrl(KeyId);
}

internal sealed class UsagePages(UsageReports reports, RequestLog requests)
{
    private const int RequestsShown = 20;

    // In mint mode Minter sees no requests, and the provider's figures are on the minting page.
    public async Task<IResult> ShowAsync(AdminVisit visit) =>
        !visit.Workshop.Can.MeterCalls
            ? Results.Redirect($"{visit.Workshop.AdminUrl()}/minting")
            : Page.Show<UsagePage, UsageView>(await ReadAsync(visit, key: null));

    public async Task<UsageView> ReadAsync(AdminVisit visit, KeyRow? key)
    {
        var query = visit.Query([.. ReportQuery.UsageNames, "cursor", "before"]);
        var workshop = visit.Workshop;
        var question = query.Usage(UsageGroups.Model);
        var paging = new Paging(RequestsShown, query.Text("before"));
        return key is null
            ? new(
                workshop,
                null,
                question,
                await reports.OfWorkshopsAsync([workshop], question),
                await requests.OfWorkshopsAsync([workshop.Slug], paging)
            )
            : new(
                workshop,
                key.Id,
                question,
                await reports.OfKeyAsync(workshop, key, question),
                await requests.OfKeyAsync(key.Id, paging)
            );
    }
}
