using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Organizers.Exports;
using Minter.ClaimPortal.Web;
using Minter.Ledger;
using Minter.Ledger.Reports;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Usage;

/// <summary>Where the money went, as a page and as CSV.</summary>
internal sealed class UsagePages(
    Database database,
    ILedger ledger,
    RequestLog requests,
    ExportLog exports,
    TimeProvider time
)
{
    public const int RequestsShown = 20;

    // In mint mode Minter sees no requests, and the provider's figures are on the minting page.
    public async Task<IResult> ShowAsync(AdminVisit visit) =>
        !visit.Workshop.Can.MeterCalls ? Results.Redirect($"{visit.Workshop.AdminUrl()}/minting")
        : visit.Text("format") == "csv" ? await ExportAsync(visit, withDays: true)
        : Page.Show<UsagePage, UsageView>(await ReadAsync(visit, withTokens: false));

    /// <param name="withDays">The file at the earlier address, which scripts read, has no rows for days.</param>
    public async Task<IResult> ExportAsync(AdminVisit visit, bool withDays)
    {
        var view = await ReadAsync(visit, withTokens: true);
        var (zone, from, to) = view.Question;
        var days =
            from is null && to is null ? "" : $"-{UsageView.Iso(from) ?? "start"}-to-{UsageView.Iso(to ?? view.Today)}";
        var filters = view.Filters;
        await exports.BeginAsync(visit.Workshop, visit.Admin, "export report");
        return new CsvFile<Line>(
            $"{visit.Workshop.Slug}-report{days}{(filters is "" ? "" : "-filtered")}.csv",
            [
                .. view
                    .Lists.Where(list => withDays || list.By != "day")
                    .SelectMany(list => list.Lines.Select(line => new Line(list.By, line))),
            ],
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
            ("output_tokens", row => row.Cost.Sums.OutputTokens),
            ("estimated_usd", row => Nanos.ToDollars(row.Cost.Sums.EstimatedNanos)),
            ("from", _ => from),
            ("to", _ => to),
            ("time_zone", _ => zone.Name),
            ("filters", _ => filters)
        );
    }

    private async Task<UsageView> ReadAsync(AdminVisit visit, bool withTokens)
    {
        var workshop = visit.Workshop;
        var query = visit.Query([.. ReportQuery.UsageNames, "model", "group", "person", "before"]);
        var question = await QuestionAsync(query, workshop);
        await ledger.FlushAsync();
        var report = await CostReport.ReadAsync(
            database,
            workshop.Slug,
            question with
            {
                SumsEveryonesTokens = withTokens,
            }
        );
        UsageList List(string by, List<CostLine> lines) =>
            new(
                by,
                lines,
                visit.Text("all") == "yes" ? null : (int)Math.Clamp(visit.Number($"{by}_page") ?? 1, 1, int.MaxValue)
            );

        return new(
            workshop,
            question,
            question.Zone.DayOf(time.GetUtcNow()),
            report,
            [
                List("group", report.Groups),
                List("model", report.Models),
                List("person", report.People),
                List("day", report.Days),
            ],
            [.. (await GroupLabels.ReadAsync(database, workshop.Slug)).Names],
            !question.IsNarrowed
                ? await requests.OfWorkshopsAsync([workshop.Slug], new(RequestsShown, query.Text("before")))
                : null
        );
    }

    /// <summary>A period, as earlier addresses of the page have it, becomes its dates.</summary>
    private async Task<CostQuestion> QuestionAsync(ReportQuery query, Workshop workshop)
    {
        var asked = query.Usage(UsageGroups.None, workshop.Zone());
        var now = time.GetUtcNow();
        var zone = asked.Zone;
        var start = asked.FirstDayOfPeriod(now);
        if (asked.Period == UsagePeriod.CurrentPeriod)
        {
            // The cap's period, or where that never refills, the budgets'. It is whole days only in the zone of the refills.
            var refills = (await ledger.ReadWorkshopAsync(workshop)).Refills;
            var refill = workshop.CapReset == ResetPeriod.Never ? refills.Last(null, now) : refills.LastOfCap(now);
            zone = refill > DateTimeOffset.UnixEpoch ? refills.Zone : zone;
            start = refill > DateTimeOffset.UnixEpoch ? zone.DayOf(refill) : null;
        }

        return new(zone, new[] { start, asked.FromDay }.Max(), asked.ToDay)
        {
            Model = query.Text("model"),
            Group = query.Text("group"),
            Person = query.Text("person")?.Trim() is { Length: > 0 } person ? person : null,
        };
    }

    private sealed record Line(string By, CostLine Cost);
}
