using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>A workshop's spend in equal steps of time.</summary>
/// <param name="Bars">Empty before the first request.</param>
public sealed record SpendHistory(DateTimeOffset Start, TimeSpan Step, IReadOnlyList<long> Bars)
{
    private const int MinBars = 30;
    private const int MaxBars = 90;

    private static readonly TimeSpan LongestChart = TimeSpan.FromDays(30);
    private static readonly int[] StepMinutes = [1, 2, 5, 10, 15, 30, 60, 120, 360, 720];

    public DateTimeOffset End => Start + (Step * Bars.Count);

    internal static async Task<SpendHistory> ReadAsync(LedgerDb db, Workshop workshop, DateTimeOffset now)
    {
        var minutes = db.Set<UsageMinute>().Where(row => row.Workshop == workshop.Slug);
        if (await minutes.OrderByDescending(row => row.Minute).FirstOrDefaultAsync() is not { Minute: var last })
        {
            return new(now, TimeSpan.FromMinutes(1), []);
        }

        // The chart of a finished workshop stops where it did.
        var end = workshop.KeysExpireAt < now || last > now ? last : now;
        var earliest = end - LongestChart;
        var first = (
            await minutes.Where(row => row.Minute >= earliest).OrderBy(row => row.Minute).FirstOrDefaultAsync()
        )?.Minute
            ?? earliest;
        var step =
            StepMinutes.First(size => (end - first).TotalMinutes / size < MaxBars - 1) * TimeSpan.MillisecondsPerMinute;
        var lastSlot = end.ToUnixTimeMilliseconds() / step;
        var firstSlot = Math.Min(first.ToUnixTimeMilliseconds() / step, lastSlot - MinBars + 1);

        // LINQ cannot divide a column that it knows as a date.
        var sums = await db
            .Database.SqlQuery<SlotSum>(
                $"""
                SELECT minute / {step} AS slot, CAST(SUM(cost_nanos) AS BIGINT) AS cost FROM usage_minutes
                WHERE workshop = {workshop.Slug} AND minute >= {firstSlot * step} AND minute < {(lastSlot + 1)
                    * step} GROUP BY 1
                """
            )
            .ToListAsync();
        var bars = new long[lastSlot - firstSlot + 1];
        sums.ForEach(sum => bars[sum.Slot - firstSlot] = sum.Cost);
        return new(DateTimeOffset.FromUnixTimeMilliseconds(firstSlot * step), TimeSpan.FromMilliseconds(step), bars);
    }

    private sealed record SlotSum(long Slot, long Cost);
}
