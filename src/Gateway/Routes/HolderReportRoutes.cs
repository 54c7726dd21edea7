using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.Gateway.Errors;
using Minter.Ledger.Reports;

namespace Minter.Gateway.Routes;

/// <summary>A key's own usage, requests and refusals. No parameter names a key, so none can name another's.</summary>
internal static class HolderReportRoutes
{
    public static void MapHolderReports(this IEndpointRouteBuilder routes)
    {
        routes.MapReport<UsageReports>("usage", ReportQuery.UsageNames, async (reports, holder, query) =>
            await reports.OfKeyAsync(holder.Workshop, holder.Status.Key, query.Usage(UsageGroups.Model))
        );
        routes.MapReport<RequestLog>("requests", ReportQuery.PagingNames, async (log, holder, query) =>
            await log.OfKeyAsync(holder.Status.Key.Id, query.RequestPaging())
        );
        routes.MapReport<RequestLog>("refusals", [], async (log, holder, _) =>
            await log.RefusalsAsync(holder.Status.Key.Id)
        );
    }

    private static void MapReport<TReader>(
        this IEndpointRouteBuilder routes,
        string name,
        IReadOnlyList<string> parameters,
        Func<TReader, KeyHolder, ReportQuery, Task<object>> read
    )
        where TReader : notnull => routes.MapHolderGet($"/v1/key/{name}", async holder =>
        {
            try
            {
                return await read(
                    routes.ServiceProvider.GetRequiredService<TReader>(),
                    holder,
                    new(holder.Http.Request.Query, parameters)
                );
            }
            catch (BadQueryException bad)
            {
                throw new RefusedException(Refuse.Invalid(bad.Message, bad.Parameter));
            }
        });
}
