using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>How fast a workshop spends. The longer its cap must last, the longer the time that is averaged over.</summary>
public sealed record BurnRate(long NanosPerHour, TimeSpan Over)
{
    public bool IsByDay => Over.TotalDays >= 1;

    internal static async Task<BurnRate> ReadAsync(LedgerDb db, Workshop workshop, DateTimeOffset now)
    {
        var period = workshop.CapReset.Next(now) - workshop.CapReset.Start(now);
        var (over, least) = new[] { period, workshop.KeysExpireAt - now }.Min()?.TotalHours switch
        {
            null or <= 12 => (TimeSpan.FromMinutes(10), TimeSpan.FromMinutes(1)),
            <= 72 => (TimeSpan.FromHours(6), TimeSpan.FromHours(2)),
            _ => (TimeSpan.FromDays(7), TimeSpan.FromDays(1)),
        };
        var from = now.AddTicks(-(now.UtcTicks % TimeSpan.TicksPerMinute)) - over;
        var minutes = db.Set<UsageMinute>().Where(row => row.Workshop == workshop.Slug);
        var first = (await minutes.OrderBy(row => row.Minute).FirstOrDefaultAsync())?.Minute ?? now;
        var spent = await minutes.Where(row => row.Minute >= from).SumAsync(row => row.CostNanos);
        var span = Math.Max(least.TotalMinutes, (now - (first > from ? first : from)).TotalMinutes);
        return new((long)(spent * 60m / (decimal)span), over);
    }
}
