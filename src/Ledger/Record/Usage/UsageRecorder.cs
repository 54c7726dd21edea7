using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Usage;

/// <summary>
/// Writes usage rows and their totals. A row that arrives twice counts once, and a true charge replaces an estimate,
/// so a batch can be repeated after any failure.
/// </summary>
internal sealed class UsageRecorder(Database database)
{
    /// <summary>Call it inside a write that no other writer of these workshops' usage can overlap.</summary>
    public async Task RecordAsync(LedgerDb db, IReadOnlyList<UsageRow> batch)
    {
        var rows = new Dictionary<string, UsageRow>(batch.Count);
        foreach (var row in batch)
        {
            if (!rows.TryAdd(row.Id, row) && Corrects(row, rows[row.Id]))
            {
                rows[row.Id] = row;
            }
        }

        var sums = new UsageSums();
        var repeats = await database.InsertAsync(db, UsageInserts.Rows, rows.Values);
        foreach (var ids in repeats.Select(row => row.Id).Chunk(1000))
        {
            foreach (
                var recorded in await db.Set<UsageRow>().AsNoTracking().Where(row => ids.Contains(row.Id)).ToListAsync()
            )
            {
                if (Corrects(rows[recorded.Id], recorded))
                {
                    db.Update(rows[recorded.Id]);
                    sums.Add(recorded, -1);
                }
                else
                {
                    rows.Remove(recorded.Id);
                }
            }
        }

        foreach (var row in rows.Values)
        {
            sums.Add(row, 1);
        }

        await database.InsertAsync(db, UsageInserts.Days, sums.Days.Values);
        await database.InsertAsync(db, UsageInserts.Quarters, sums.Quarters.Values);
        await database.InsertAsync(db, UsageInserts.Blocks, sums.Blocks.Values);
        await database.InsertAsync(db, UsageInserts.Balances, sums.Balances.Values);
        await database.InsertAsync(db, UsageInserts.Minutes, sums.Minutes.Values);
    }

    public static bool Corrects(UsageRow later, UsageRow earlier) =>
        earlier.Outcome == Outcome.Estimated && later.Outcome != Outcome.Estimated;
}
