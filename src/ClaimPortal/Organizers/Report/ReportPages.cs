using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Organizers.Exports;
using Minter.ClaimPortal.Web;
using Minter.Ledger;
using Minter.Ledger.Reports;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Report;

public sealed record ReportView(Workshop Workshop, DateTimeOffset? From, DateTimeOffset? To, CostReport Report)
{
    public IEnumerable<(string By, List<CostLine> Lines)> Parts =>
        [("group", Report.Groups), ("model", Report.Models), ("person", Report.People)];
}

internal sealed class ReportPages(Database database, ILedger ledger, ExportLog exports)
{
    // In mint mode Minter sees no requests, and the provider's figures are on the minting page.
    public async Task<IResult> ShowAsync(AdminVisit visit) =>
        visit.Workshop.Can.MeterCalls
            ? Page.Show<ReportPage, ReportView>(await ReadAsync(visit))
            : Results.Redirect($"{visit.Workshop.AdminUrl()}/minting");

    public async Task<IResult> ExportAsync(AdminVisit visit)
    {
        var view = await ReadAsync(visit);
        await exports.BeginAsync(visit.Workshop, visit.Admin, "export report");
        return new CsvFile<Line>(
            $"{visit.Workshop.Slug}-report.csv",
            [.. view.Parts.SelectMany(part => part.Lines.Select(line => new Line(part.By, line)))],
            ("by", row => row.By),
            ("name", row => row.Cost.Name),
            ("email", row => row.Cost.Email),
            ("group", row => row.Cost.Group),
            ("key_id", row => row.Cost.KeyId),
            ("cost_usd", row => Nanos.ToDollars(row.Cost.Sums.CostNanos)),
            ("requests", row => row.Cost.Sums.Requests),
            ("input_tokens", row => row.Cost.Sums.InputTokens),
            ("cache_read_tokens", row => row.Cost.Sums.CacheReadTokens),
            ("cache_write_tokens", row => row.Cost.Sums.CacheWriteTokens),
            ("output_tokens", row => row.Cost.Sums.OutputTokens)
        );
    }

    private async Task<ReportView> ReadAsync(AdminVisit visit)
    {
        var days = visit.Query("from", "to").Usage(UsageGroups.None);
        await ledger.FlushAsync();
        return new(
            visit.Workshop,
            days.From,
            days.To,
            await CostReport.ReadAsync(
                database,
                visit.Workshop.Slug,
                days.From ?? DateTimeOffset.UnixEpoch,
                days.To ?? DateTimeOffset.MaxValue
            )
        );
    }

    private sealed record Line(string By, CostLine Cost);
}
