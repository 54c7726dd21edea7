using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Reports;

internal static class DaySums
{
    /// <summary>Has the database sum each group of days.</summary>
    public static async Task<List<T>> SumEachAsync<TKey, T>(
        this IQueryable<IGrouping<TKey, UsageDay>> groups,
        Func<TKey, UsageLine, T> make
    )
    {
        var rows = await groups
            .Select(days => new
            {
                days.Key,
                Sums = new UsageLine
                {
                    Requests = days.Sum(day => day.Requests),
                    InputTokens = days.Sum(day => day.InputTokens),
                    CacheReadTokens = days.Sum(day => day.CacheReadTokens),
                    CacheWriteTokens = days.Sum(day => day.CacheWriteTokens),
                    OutputTokens = days.Sum(day => day.OutputTokens),
                    CostNanos = days.Sum(day => day.CostNanos),
                },
            })
            .ToListAsync();
        return rows.ConvertAll(row => make(row.Key, row.Sums));
    }
}
