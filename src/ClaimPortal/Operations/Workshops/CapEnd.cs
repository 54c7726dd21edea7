using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>Tells whether calls are being refused for the cap. Large requests can be refused while small ones would still fit.</summary>
internal sealed class CapEnd(Database database, TimeProvider time)
{
    public async Task<bool> IsReachedAsync(ClaimStanding standing)
    {
        var pool = standing.Pool;
        var since = time.GetUtcNow().AddMinutes(-5);
        return ClaimStandings.IsSpent(standing.Workshop, pool.CapNanos - pool.SpentNanos)
            || (
                pool.SpentNanos >= pool.CapNanos / 100 * 95
                && await database.ReadAsync(db =>
                    db.Set<RefusalCount>()
                        .AnyAsync(row =>
                            row.Workshop == standing.Workshop.Slug
                            && row.Code == RefusalCodes.WorkshopBudgetExhausted
                            && row.LastAt > since
                        )
                )
            );
    }
}
