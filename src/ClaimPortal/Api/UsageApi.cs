using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;
using Minter.Ledger.Reports;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Api;

internal sealed class UsageApi(AdminView view, UsageReports reports, RequestLog requests)
{
    private static readonly string[] Subjects = ["workshop", "key_id"];

    public async Task<object> SummarizeAsync(HttpContext http)
    {
        var query = new ReportQuery(
            http.Request.Query,
            [.. Subjects, .. ReportQuery.UsageNames, .. ReportQuery.PagingNames]
        );
        var (workshops, key) = await SubjectAsync(http, query);
        return key is null
            ? await reports.OfWorkshopsAsync(workshops, query.Usage(UsageGroups.Key))
            : await reports.OfKeyAsync(workshops[0], key, query.Usage(UsageGroups.Model));
    }

    public async Task<object> ListRequestsAsync(HttpContext http)
    {
        var query = new ReportQuery(http.Request.Query, [.. Subjects, .. ReportQuery.PagingNames]);
        var (workshops, key) = await SubjectAsync(http, query);
        return key is null
            ? await requests.OfWorkshopsAsync(workshops.Select(workshop => workshop.Slug), query.RequestPaging())
            : await requests.OfKeyAsync(key.Id, query.RequestPaging());
    }

    public async Task<object> ReadRequestAsync(HttpContext http)
    {
        var id = (string)http.Request.RouteValues["id"]!;
        return await requests.FindAsync(id) is { } request && http.Caller().Sees(request.Workshop)
            ? request
            : throw Refused.NotFound(
                RefusalCodes.RequestNotFound,
                $"No request {Quote.Of(id)} has been charged. It may still be running, or be among its key's refusals."
            );
    }

    public async Task<object> ListRefusalsAsync(HttpContext http) =>
        await requests.RefusalsAsync((await view.KeyInPathAsync(http)).Key.Id);

    private async Task<(IReadOnlyList<Workshop> Workshops, KeyRow? Key)> SubjectAsync(
        HttpContext http,
        ReportQuery query
    )
    {
        var workshops = view.Workshops(http.Caller(), query.Text("workshop"));
        KeyRow? key = null;
        if (query.Text("key_id") is { } id)
        {
            (var owner, key) = await view.KeyAsync(http.Caller(), id);
            workshops = workshops.Any(workshop => workshop.Slug == owner.Slug)
                ? [owner]
                : throw Refused.Invalid("key_id", $"belongs to {owner.Slug}.");
        }

        // Mint mode is refused, since a report of zeros would suggest that nothing was spent.
        return workshops is [{ Can.MeterCalls: false } minting]
            ? throw Refused.NotSupported(
                $"{minting.Slug} is in mint mode, so Minter sees no requests. "
                    + "The provider's figures are in spent_usd of each key and of the workshop."
            )
            : (workshops, key);
    }
}
