using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Auditing;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Shared;

/// <summary>
/// What a workshop was charged for nodes that were lost together with Redis: the most that each can have spent unrecorded.
/// Each estimate is a usage row that counts against the cap, and against no key.
/// </summary>
public sealed class LostNodeBook
{
    /// <summary>Stands in the rows where a key's id would.</summary>
    public const string KeyId = "lost-node";

    private readonly Database _database;
    private readonly SharedLedger? _ledger;
    private readonly TimeProvider _time;

    internal LostNodeBook(Database database, SharedLedger? ledger, TimeProvider time)
    {
        _database = database;
        _ledger = ledger;
        _time = time;
    }

    /// <summary>Those that nobody has corrected, oldest first.</summary>
    public Task<List<UsageRow>> EstimatesAsync(string slug) =>
        _database.ReadAsync(db =>
            Estimates(db).Where(row => row.Workshop == slug).OrderBy(row => row.HeldAt).ToListAsync()
        );

    /// <summary>
    /// Charges what the organizer has found to be missing in the estimate's place. False where there is no such
    /// estimate.
    /// </summary>
    public async Task<bool> CorrectAsync(string slug, string id, long nanos, string actor) =>
        _ledger is not null
        && await _ledger
            .Find(slug)
            .Estimates.CorrectAsync(
                id,
                nanos,
                new AuditEntry
                {
                    At = _time.GetUtcNow(),
                    Workshop = slug,
                    Actor = actor,
                    Action = "correct estimate",
                    Detail = $"{id} to {Nanos.FormatExact(nanos)}",
                }
            );

    internal static IQueryable<UsageRow> Estimates(LedgerDb db) =>
        db.Set<UsageRow>().Where(row => row.KeyId == KeyId && row.Outcome == Outcome.Estimated);

    internal static Task<List<string>> WarningsAsync(Database database) =>
        database.QueryAsync(
            $"""
            SELECT workshop, CAST(SUM(cost_nanos) AS BIGINT) FROM usage
            WHERE key_id = '{KeyId}' AND outcome = {(int)Outcome.Estimated} GROUP BY workshop ORDER BY workshop
            """,
            row =>
                $"Redis lost its balances while a node was away, so {row.GetString(0)} is charged "
                + $"{Nanos.Format(row.GetInt64(1))} as the most that the node can have spent unrecorded. "
                + "Review that under its Controls."
        );
}
