using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations.States;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Operations.Workshops;

/// <summary>Tells whether calls are being refused for the cap. Large requests can be refused while small ones would still fit.</summary>
internal sealed class CapEnd(Database database, TimeProvider time)
{
    public async Task<bool> IsReachedAsync(ClaimStanding standing)
    {
        var room = new RoomState(standing.Workshop, standing.Pool, time.GetUtcNow());
        var since = room.Now.AddMinutes(-5);
        var left = room.Cap.RoomNanos;
        return room.IsCapSpent
            || (
                left <= room.Cap.LimitNanos / 20
                && await database.ReadAsync(db =>
                    db.Set<RefusalRow>()
                        .AnyAsync(row =>
                            row.Workshop == standing.Workshop.Slug
                            && row.At > since
                            && row.Code == RefusalCodes.WorkshopBudgetExhausted
                            && row.NeededNanos > left
                        )
                )
            );
    }
}
