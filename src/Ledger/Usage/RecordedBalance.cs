using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Holds;
using Minter.Ledger.Money;
using Minter.Ledger.Sql;

namespace Minter.Ledger.Usage;

/// <summary>What the record says of a key or a whole workshop: where a store starts from.</summary>
internal sealed record RecordedBalance(string Workshop, string KeyId, Balance Balance, long RequestsToday)
{
    public static async Task<List<RecordedBalance>> LoadAsync(LedgerDb db, string? slug, DateTimeOffset now)
    {
        var today = ResetPeriod.Daily.Start(now);
        var rows = await db.Set<BalanceRow>()
            .Where(balance => slug == null || balance.Workshop == slug)
            .Select(balance => new
            {
                Row = balance,
                Today = db.Set<UsageDay>()
                    .Where(day => day.Workshop == balance.Workshop && day.KeyId == balance.KeyId && day.Day == today)
                    .Sum(day => day.Requests),
            })
            .ToListAsync();
        return rows.ConvertAll(found => new RecordedBalance(
            found.Row.Workshop,
            found.Row.KeyId,
            new() { Window = found.Row.WindowId, SpentNanos = found.Row.WindowSpentNanos, LastHeldAt = found.Row.LastHeldAt.ToUnixTimeMilliseconds() },
            found.Today));
    }
}
