using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.TopUps;

/// <summary>Raises limits so that they can be lowered again.</summary>
public sealed class TopUpBook(Database database, KeyBook book, WorkshopCatalog catalog, TimeProvider time)
{
    /// <summary>Raises those of the keys that have a limit. Nothing is recorded where none has.</summary>
    public static void Raise(KeyTransaction keys, TopUpRow topUp, IEnumerable<KeyRow> chosen)
    {
        foreach (var key in chosen.Where(key => key.LimitUnder(keys.Workshop.BudgetNanos) is not null))
        {
            var before = key.LimitNanos ?? 0;
            if (topUp.EndsAtRefill)
            {
                key.TopUpUntilRefill(topUp.Nanos, topUp.At);
            }
            else
            {
                key.TopUp(topUp.Nanos);
            }

            topUp.Raised[key.Id] = key.LimitNanos!.Value - before;
        }

        if (topUp.Raised.Count > 0)
        {
            keys.Db.Add(topUp);
        }
    }

    /// <summary>Raises the limit of the group whose account is the top-up's key id. Nothing is recorded where it has none.</summary>
    public static async Task<bool> RaiseGroupAsync(KeyTransaction keys, TopUpRow topUp)
    {
        var isRaised = await keys.GiveBackToGroupAsync(topUp.GroupName!, topUp.Nanos);
        if (isRaised)
        {
            keys.Db.Add(topUp);
        }

        return isRaised;
    }

    /// <summary>The live keys that a top-up raised, and whose limit has neither been set since nor lost it at a refill.</summary>
    public static IQueryable<KeyRow> StillRaised(LedgerDb db, TopUpRow topUp)
    {
        var ids = topUp.Raised.Keys.ToList();
        return db.Set<KeyRow>()
            .Where(key => EF.Parameter(ids).Contains(key.Id) && key.RevokedAt == null && key.LimitNanos != null)
            .Where(key => key.LimitSetAt == null || key.LimitSetAt < topUp.At)
            .Where(key => !topUp.EndsAtRefill || key.ToppedUpAt <= topUp.At);
    }

    /// <summary>Gives how many keys or groups were lowered. One whose limit has been set since is left alone.</summary>
    public static async Task<int> UndoAsync(KeyTransaction keys, TopUpRow topUp)
    {
        var lowered = await StillRaised(keys.Db, topUp).ToListAsync();
        foreach (var key in lowered)
        {
            if (topUp.EndsAtRefill)
            {
                key.EndTopUp(topUp.Raised[key.Id]);
            }
            else
            {
                key.LimitNanos = Math.Max(key.TopUpNanos, key.LimitNanos!.Value - topUp.Raised[key.Id]);
            }
        }

        var isGroupLowered = topUp.GroupName is { } group && await keys.GiveBackToGroupAsync(group, -topUp.Nanos);
        topUp.UndoneAt = keys.Now;
        return isGroupLowered ? 1 : lowered.Count;
    }

    /// <summary>
    /// Takes top-ups off the rows of keys that have refilled. A hold leaves them out whether or not this has run, but a new top-up
    /// must come after it.
    /// </summary>
    public static async Task<bool> EndAtRefillsAsync(KeyTransaction keys)
    {
        var toppedUp = keys.Keys.Where(key => key.ToppedUpAt != null);
        foreach (var own in await toppedUp.Select(key => key.Reset).Distinct().ToListAsync())
        {
            var start = keys.Refills.Last(own, keys.Now);
            (await toppedUp.Where(key => key.Reset == own && key.ToppedUpAt < start).ToListAsync()).ForEach(key =>
                key.EndTopUp()
            );
        }

        return true;
    }

    internal async Task UndoLapsedAsync()
    {
        var oldest = await database.QueryAsync(
            "SELECT workshop, reset, MIN(topped_up_at) FROM keys WHERE topped_up_at IS NOT NULL GROUP BY workshop, reset",
            row =>
                (
                    Slug: row.GetString(0),
                    Own: row.IsDBNull(1) ? null : (ResetPeriod?)row.GetInt32(1),
                    At: row.GetInt64(2)
                )
        );
        var refilled = oldest.Where(row =>
            catalog.RecordedRefills(row.Slug)?.Start(row.Own, time.GetUtcNow()) > row.At
        );
        foreach (var workshop in refilled.Select(row => catalog.Find(row.Slug)).OfType<Workshop>())
        {
            await book.ChangeAsync(workshop, EndAtRefillsAsync);
        }

        var lapsed = await database.QueryAsync(
            "SELECT workshop, id FROM top_ups WHERE lapses_at <= @now AND undone_at IS NULL",
            row => (Workshop: catalog.Find(row.GetString(0)), Id: row.GetString(1)),
            ("now", time.GetUtcNow().ToUnixTimeMilliseconds())
        );
        foreach (var (workshop, id) in lapsed.Where(row => row.Workshop is not null))
        {
            await book.ChangeAsync(workshop!, async keys =>
                await keys.Db.Set<TopUpRow>().FindAsync(id) is { UndoneAt: null } topUp
                    ? await UndoAsync(keys, topUp)
                    : 0
            );
        }
    }
}
