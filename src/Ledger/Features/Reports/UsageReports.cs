using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Reports;

/// <summary>Usage by key, model and day. It reads the tables of totals, so its time does not grow with the number of requests.</summary>
public sealed class UsageReports(Database database, ILedger ledger, TimeProvider time)
{
    public async Task<UsageReport> OfKeyAsync(Workshop workshop, KeyRow key, UsageQuestion question)
    {
        await ledger.FlushAsync();
        return await ReportAsync([.. await AccountsAsync(workshop, [key])], question);
    }

    public async Task<UsageReport> OfWorkshopsAsync(IReadOnlyList<Workshop> workshops, UsageQuestion question)
    {
        await ledger.FlushAsync();
        var pools = await Task.WhenAll(
            workshops.Select(async workshop => new Account(
                workshop.Slug,
                UsageTotals.WholeWorkshop,
                null,
                (await ledger.ReadWorkshopAsync(workshop)).Window
            ))
        );
        if (!question.Groups.HasFlag(UsageGroups.Key))
        {
            return await ReportAsync(pools, question);
        }

        var keys = question.Keys.Cut(
            await Task.WhenAll(workshops.Select(workshop => UsedKeysAsync(workshop.Slug, question))),
            key => key.Id
        );
        var accounts = await Task.WhenAll(
            workshops.Select(workshop =>
                AccountsAsync(workshop, [.. keys.Data.Where(key => key.Workshop == workshop.Slug)])
            )
        );
        return await ReportAsync(pools, question, [.. accounts.SelectMany(found => found)]) with { Next = keys.Next };
    }

    private static UsageLine Total(IEnumerable<Slice> slices) => UsageLine.Sum(slices.Select(slice => slice.Sums));

    /// <param name="listed">Whose usage the lines show, if not the subject's. The totals are always the subject's.</param>
    private async Task<UsageReport> ReportAsync(Account[] subject, UsageQuestion question, Account[]? listed = null)
    {
        var everything = await SlicesAsync(
            subject,
            new(UsagePeriod.AllTime, UsageGroups.Day, question.Keys) { Zone = question.Zone }
        );
        DateOnly? FirstDay(UsagePeriod period) =>
            (question with { Period = period }).FirstDayOfPeriod(time.GetUtcNow());

        var totals = new UsageByPeriod(
            Total(everything.Where(slice => slice.Day >= FirstDay(UsagePeriod.Today))),
            Total(everything.Where(slice => slice.Day >= FirstDay(UsagePeriod.LastSevenDays))),
            Total(everything.Where(slice => slice.IsCurrent)),
            Total(everything)
        );

        var byKey = question.Groups.HasFlag(UsageGroups.Key);
        var lines = (await SlicesAsync(listed ?? subject, question))
            .Where(slice => slice.IsCurrent || question.Period != UsagePeriod.CurrentPeriod)
            .GroupBy(slice => (Account: byKey ? slice.Account : null, slice.Model, slice.Day))
            .Select(group =>
                Total(group) with
                {
                    KeyId = group.Key.Account?.KeyId,
                    KeyName = group.Key.Account?.KeyName,
                    Model = group.Key.Model,
                    Day = group.Key.Day,
                }
            )
            .OrderByDescending(line => line.KeyId, StringComparer.Ordinal)
            .ThenByDescending(line => line.Day)
            .ThenByDescending(line => line.CostNanos)
            .ThenBy(line => line.Model, StringComparer.Ordinal);
        return new(totals, UsageQuestion.PeriodNames[(int)question.Period], [.. lines], null);
    }

    private TimeRange RangeOf(UsageQuestion question) =>
        TimeRange.OfDays(
            question.Zone,
            new[] { question.FirstDayOfPeriod(time.GetUtcNow()), question.FromDay }.Max(),
            question.ToDay
        );

    private async Task<IEnumerable<Account>> AccountsAsync(Workshop workshop, IReadOnlyList<KeyRow> keys) =>
        (await ledger.ReadKeysAsync(workshop, keys)).Select(status => new Account(
            workshop.Slug,
            status.Key.Id,
            status.Key.Name,
            status.Window
        ));

    private Task<List<KeyRow>> UsedKeysAsync(string slug, UsageQuestion question)
    {
        var since = RangeOf(question).From;
        var cursor = question.Keys.Cursor;
        return database.ReadAsync(db =>
            db.Set<KeyRow>()
                .Where(key => key.Workshop == slug && (cursor == null || key.Id.CompareTo(cursor) < 0))
                .Where(key =>
                    db.Set<BalanceRow>()
                        .Any(used => used.Workshop == slug && used.KeyId == key.Id && used.LastHeldAt >= since)
                )
                .OrderByDescending(key => key.Id)
                .Take(question.Keys.RowsToRead)
                .ToListAsync()
        );
    }

    private async Task<List<Slice>> SlicesAsync(Account[] accounts, UsageQuestion question)
    {
        var (from, until) = RangeOf(question);
        var model = question.Groups.HasFlag(UsageGroups.Model) ? "model" : "CAST(NULL AS TEXT)";
        var day = question.Groups.HasFlag(UsageGroups.Day) ? SpanSql.Day(question.Zone) : "CAST(NULL AS BIGINT)";
        List<Slice> slices = [];
        foreach (var workshop in accounts.GroupBy(account => account.Workshop))
        {
            var byId = workshop.ToDictionary(account => account.KeyId);
            var (keyIn, keys) = SpanSql.KeyIn([.. byId.Keys]);
            var whose = byId.ContainsKey(UsageTotals.WholeWorkshop) ? "key_id = '' AND group_name = ''" : keyIn;
            slices.AddRange(
                await database.QueryAsync(
                    ConnectionUse.Read,
                    $"""
                    SELECT key_id, window_id, {model}, {day}, {SpanSql.Sums(SpanSql.Figures)} FROM usage_quarters
                    WHERE workshop = @slug AND {whose} AND start >= @from AND start < @until GROUP BY 1, 2, 3, 4
                    """,
                    row => new Slice(
                        byId[row.GetString(0)],
                        row.GetInt64(1),
                        row[2] as string,
                        row.IsDBNull(3) ? null : SpanSql.DayOf(row.GetInt64(3)),
                        SpanSql.SumsIn(row, 4)
                    ),
                    [
                        ("slug", workshop.Key),
                        ("from", from.ToUnixTimeMilliseconds()),
                        ("until", until.ToUnixTimeMilliseconds()),
                        .. keys,
                    ]
                )
            );
        }

        return slices;
    }

    /// <summary>A key or a whole workshop, and the budget window that it is in now.</summary>
    private sealed record Account(string Workshop, string KeyId, string? KeyName, long Window);

    private sealed record Slice(Account Account, long Window, string? Model, DateOnly? Day, UsageLine Sums)
    {
        public bool IsCurrent => Window == Account.Window;
    }
}
