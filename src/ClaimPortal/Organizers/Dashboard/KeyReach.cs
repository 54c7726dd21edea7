using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>The most that the keys which are out can still spend, under their own and their groups' budgets.</summary>
/// <param name="NowNanos">Until the budgets next refill.</param>
/// <param name="EachRefillNanos">In each later period.</param>
public sealed record KeyReach(long NowNanos, long EachRefillNanos)
{
    /// <summary>Null where there is no such bound.</summary>
    /// <param name="refilledAt">When the budgets last refilled.</param>
    internal static async Task<KeyReach?> ReadAsync(
        LedgerDb db,
        Workshop workshop,
        DateTimeOffset refilledAt,
        DateTimeOffset now
    )
    {
        var budget = workshop.BudgetNanos;
        var overdraft = workshop.OverdraftNanos;
        var reset = workshop.BudgetReset;
        var balances = db.Set<BalanceRow>().Where(row => row.Workshop == workshop.Slug && row.LastHeldAt >= refilledAt);
        var keys =
            from key in db.Set<KeyRow>()
            where key.Workshop == workshop.Slug && key.RevokedAt == null && !key.Disabled
            where key.ExpiresAt == null || key.ExpiresAt > now
            join balance in balances on key.Id equals balance.KeyId into own
            from balance in own.DefaultIfEmpty()
            select new
            {
                Group = key.GroupEarlierName ?? key.GroupName,
                key.GroupLimitNanos,
                key.TopUpNanos,
                // A key that refills in a period of its own has no bound in this one.
                Limit = key.Reset != null && key.Reset != reset ? null
                : key.FollowsBudget ? budget + (key.LimitNanos ?? 0)
                : key.LimitNanos,
                Spent = balance.WindowId >= key.WindowFloor ? balance.WindowSpentNanos : 0,
            };
        var parts = await keys.GroupBy(key => key.Group)
            .Select(members => new
            {
                Account = members.Key,
                Limit = members.Max(key => key.GroupLimitNanos),
                Unbounded = members.Sum(key => key.Limit == null ? 1 : 0),
                Now = members.Sum(key => key.Limit > key.Spent ? (double)(key.Limit - key.Spent + overdraft) : 0),
                Later = members.Sum(key =>
                    key.Limit > key.TopUpNanos ? (double)(key.Limit - key.TopUpNanos + overdraft) : 0
                ),
                Spent = balances
                    .Where(row => row.KeyId == GroupRow.AccountPrefix + members.Key)
                    .Select(row => (long?)row.WindowSpentNanos)
                    .FirstOrDefault(),
            })
            .ToListAsync();
        var bounds = parts.ConvertAll(part =>
        {
            var ofGroup = (part.Account is null ? null : part.Limit ?? workshop.GroupBudgetNanos)
                ?? double.PositiveInfinity;
            var unbounded = part.Unbounded > 0 ? double.PositiveInfinity : 0;
            return (
                Now: Math.Min(part.Now + unbounded, Math.Max(0, ofGroup - (part.Spent ?? 0))),
                Later: Math.Min(part.Later + unbounded, ofGroup)
            );
        });
        var untilRefill = bounds.Sum(bound => bound.Now);
        var eachRefill = bounds.Sum(bound => bound.Later);
        return Math.Max(untilRefill, eachRefill) <= Nanos.Max ? new((long)untilRefill, (long)eachRefill) : null;
    }
}
