namespace Minter.Ledger.Shared;

/// <summary>
/// Clears away the allowance of a node that died while Redis lived, once its holds and charges are in the record. Silence
/// is timed here, so no two clocks are compared.
/// </summary>
internal sealed class SilentNodes(
    Func<string, SharedWorkshop> find,
    Database database,
    LedgerOptions options,
    TimeProvider time
)
{
    private Dictionary<(string Id, string Workshop, long Beat), long> _firstSeenAt = [];

    public async Task ClearAsync()
    {
        var rows = await database.QueryAsync("SELECT id, workshop, beat FROM allowances", row =>
            (Id: row.GetString(0), Workshop: row.GetString(1), Beat: row.GetInt64(2))
        );
        _firstSeenAt = rows.ToDictionary(row => row, row => _firstSeenAt.GetValueOrDefault(row, time.GetTimestamp()));
        foreach (var (id, slug, beat) in rows.Where(row => time.GetElapsedTime(_firstSeenAt[row]) > options.Lease * 2))
        {
            var workshop = find(slug);
            await workshop.Holds.RenewAsync();
            await workshop.Drain.DrainAsync();

            // If Redis has lost its state in the meantime, the rebuild needs the row for its estimate.
            if ((await workshop.Redis.InspectAsync()).IsOpen)
            {
                await database.QueryAsync(
                    "DELETE FROM allowances WHERE id = @id AND beat = @beat",
                    _ => true,
                    ("id", id),
                    ("beat", beat)
                );
            }
        }
    }
}
