using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <summary>The most that the keys which are out can still spend, under their own and their groups' budgets.</summary>
internal static class KeyReach
{
    /// <summary>Until the budgets next refill. Null where there is no such bound.</summary>
    public static async Task<long?> ReadAsync(LedgerDb db, Workshop workshop, DateTimeOffset now)
    {
        var budget = workshop.BudgetNanos;
        var overdraft = workshop.OverdraftNanos;
        var reset = workshop.BudgetReset;
        var start = reset.Start(now);
        var balances = db.Set<BalanceRow>().Where(row => row.Workshop == workshop.Slug && row.LastHeldAt >= start);
        var keys =
            from key in db.Set<KeyRow>()
            where key.Workshop == workshop.Slug && key.RevokedAt == null && !key.Disabled
            where key.ExpiresAt == null || key.ExpiresAt > now
            join balance in balances on key.Id equals balance.KeyId into own
            from balance in own.DefaultIfEmpty()
            select new
            {
                key.GroupName,
                key.GroupLimitNanos,

                // A key that refills in a period of its own has no bound in this one.
                Unspent = key.Reset != null && key.Reset != reset
                    ? null
                    : (key.FollowsBudget ? budget + (key.LimitNanos ?? 0) : key.LimitNanos)
                        - (balance.WindowId >= key.WindowFloor ? balance.WindowSpentNanos : 0),
            };
        var parts = await keys.GroupBy(key => key.GroupName)
            .Select(members => new
            {
                Name = members.Key,
                Limit = members.Max(key => key.GroupLimitNanos),
                Unbounded = members.Sum(key => key.Unspent == null ? 1 : 0),
                Nanos = members.Sum(key => key.Unspent > 0 ? (double)(key.Unspent + overdraft) : 0),
                Spent = balances
                    .Where(row => row.KeyId == GroupRow.AccountPrefix + members.Key)
                    .Select(row => (long?)row.WindowSpentNanos)
                    .FirstOrDefault(),
            })
            .ToListAsync();
        var reach = parts.Sum(part =>
            Math.Min(
                part.Unbounded > 0 ? double.PositiveInfinity : part.Nanos,
                part.Name is not null && (part.Limit ?? workshop.GroupBudgetNanos) is { } limit
                    ? Math.Max(0, limit - (part.Spent ?? 0))
                    : double.PositiveInfinity
            )
        );
        return reach <= Nanos.Max ? (long)reach : null;
    }
}
