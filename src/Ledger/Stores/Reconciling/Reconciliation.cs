using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Shared;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Reconciling;

/// <param name="Differences">A line for each figure that the usage rows do not bear out.</param>
public sealed record WorkshopReconciliation(
    string Slug,
    long Rows,
    long CostNanos,
    long EstimatedNanos,
    IReadOnlyList<string> Differences
);

/// <summary>Recomputes every balance and total from the usage rows. It changes nothing, and may run while Minter serves.</summary>
public static class Reconciliation
{
    public static async Task<IReadOnlyList<WorkshopReconciliation>> RunAsync(LedgerOptions options)
    {
        if (!options.IsShared)
        {
            using var sqlite = await SqliteDatabase.ExistingAsync(options.DataDirectory);
            return await (await sqlite.IsMigratedAsync() ? ReconcileAsync(sqlite) : ReconcileCopyAsync(sqlite));
        }

        using var postgres = new PostgresDatabase(options.Postgres ?? "");
        using var redis = await RedisLink.ConnectAsync(options);
        var installation = (await postgres.IsMigratedAsync() ? await Installation.FindAsync(postgres) : null)
            ?? throw new LedgerUnavailableException(
                "This version of Minter has never served from the database in MINTER_POSTGRES. "
                    + "Before an upgrade, audit with the release that is running."
            );
        return await ForEachAsync(postgres, async slug =>
        {
            // Rows leave Redis only after they are committed, so with the drain held still each row is seen in one place or both.
            var snapshot = await postgres.WriteAsync(UsageDrain.ScopeOf(slug), async _ =>
                (
                    Redis: await RedisSnapshot.TakeAsync(new(redis, installation, slug)),
                    Record: await postgres.BeginSnapshotAsync()
                )
            );
            await using var record = snapshot.Record;
            return await CompareAsync(record, slug, snapshot.Redis);
        });
    }

    private static Task<IReadOnlyList<WorkshopReconciliation>> ReconcileAsync(SqliteDatabase sqlite) =>
        ForEachAsync(sqlite, async slug =>
        {
            await using var record = await sqlite.BeginSnapshotAsync();
            return await CompareAsync(record, slug, null);
        });

    /// <summary>An earlier release may still be serving from that folder, so only a copy is migrated.</summary>
    private static async Task<IReadOnlyList<WorkshopReconciliation>> ReconcileCopyAsync(SqliteDatabase sqlite)
    {
        var folder = Directory.CreateTempSubdirectory("minter-audit-");
        try
        {
            await sqlite.CopyToAsync(Path.Combine(folder.FullName, SqliteDatabase.FileName));
            using var copy = new SqliteDatabase(folder.FullName);
            await copy.MigrateAsync();
            return await ReconcileAsync(copy);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task<IReadOnlyList<WorkshopReconciliation>> ForEachAsync(
        Database database,
        Func<string, Task<WorkshopReconciliation>> reconcile
    )
    {
        var slugs = await database.ReadAsync(db =>
            db.Set<Keys.KeyRow>()
                .Select(key => key.Workshop)
                .Union(db.Set<UsageRow>().Select(row => row.Workshop))
                .Union(db.Set<BalanceRow>().Select(row => row.Workshop))
                .ToListAsync()
        );
        List<WorkshopReconciliation> results = [];
        foreach (var slug in slugs.Order(StringComparer.Ordinal))
        {
            results.Add(await reconcile(slug));
        }

        return results;
    }

    private static async Task<WorkshopReconciliation> CompareAsync(LedgerDb db, string slug, RedisSnapshot? redis)
    {
        var sums = new UsageSums();
        var waiting = redis?.WaitingRows ?? [];
        var balances = await db.Set<BalanceRow>().Where(row => row.Workshop == slug).ToListAsync();

        // Where rows are no longer kept, each day's total stands for them.
        var keptFrom = await UsageHorizon.ReadAsync(db);
        (await db.Set<UsageDay>().Where(day => day.Workshop == slug && day.Day < keptFrom).ToListAsync()).ForEach(
            sums.Add
        );
        var quarters = db.Set<UsageQuarter>().Where(row => row.Workshop == slug);
        (await quarters.Where(row => row.Start < keptFrom).ToListAsync()).ForEach(sums.Add);
        foreach (var balance in balances.Where(balance => balance.LastHeldAt < keptFrom))
        {
            sums.BalanceOf(slug, balance.KeyId).LastHeldAt = balance.LastHeldAt;
        }

        await foreach (
            var row in db.Set<UsageRow>()
                .Where(row => row.Workshop == slug && row.HeldAt >= keptFrom)
                .AsAsyncEnumerable()
        )
        {
            sums.Add(row, 1);
        }

        List<string> differences =
        [
            .. Differences(
                sums.Balances.Values,
                balances,
                row => $"the balance of {Owner(row.KeyId)}",
                UsageInserts.Balances
            ),
            .. Differences(
                sums.Days.Values,
                await db.Set<UsageDay>().Where(row => row.Workshop == slug).ToListAsync(),
                row => $"{Owner(row.KeyId)} on {row.Model}, {row.Day:yyyy-MM-dd}, window {row.WindowId}",
                UsageInserts.Days
            ),
            .. Differences(
                sums.Quarters.Values,
                await quarters.Where(row => row.Start >= keptFrom).ToListAsync(),
                row => $"{Place(row)}, window {row.WindowId}",
                UsageInserts.Quarters
            ),
            .. Differences(
                sums.Blocks.Values,
                await db.Set<UsageBlock>().Where(row => row.Workshop == slug).ToListAsync(),
                Place,
                UsageInserts.Blocks
            ),
            .. Differences(
                sums.Minutes.Values,
                await db.Set<UsageMinute>().Where(row => row.Workshop == slug && row.Minute >= keptFrom).ToListAsync(),
                row => $"the minute {row.Minute:u}",
                UsageInserts.Minutes
            ),
        ];

        if (redis is not null)
        {
            var ids = waiting.Select(row => row.Id).ToArray();
            var recorded = await db.Set<UsageRow>().Where(row => ids.Contains(row.Id)).ToDictionaryAsync(row => row.Id);
            foreach (
                var row in waiting.Where(row =>
                    !recorded.TryGetValue(row.Id, out var earlier) || UsageRecorder.Corrects(row, earlier)
                )
            )
            {
                if (recorded.Remove(row.Id, out var estimate))
                {
                    sums.Add(estimate, -1);
                }

                sums.Add(recorded[row.Id] = row, 1);
            }

            differences.AddRange(redis.DifferencesFrom(sums.Balances.Values));
        }

        var days = sums.Days.Values.Where(day => day.KeyId == UsageTotals.WholeWorkshop).ToList();
        return new(
            slug,
            days.Sum(day => day.Requests),
            days.Sum(day => day.CostNanos),
            days.Sum(day => day.EstimatedNanos),
            differences
        );
    }

    internal static string Owner(string keyId) => keyId == UsageTotals.WholeWorkshop ? "the workshop" : keyId;

    private static string Place(UsageSpan span) =>
        $"{Owner(span.KeyId)}{(span.GroupName is UsageSpan.NoGroup ? "" : $" in {span.GroupName}")} on {span.Model}, from {span.Start:u}";

    private static IEnumerable<string> Differences<T>(
        IEnumerable<T> computed,
        IEnumerable<T> stored,
        Func<T, string> name,
        BulkInsert<T> table
    )
        where T : class
    {
        var expected = computed.ToDictionary(name);
        var found = stored.ToDictionary(name);
        var differences =
            from place in expected.Keys.Union(found.Keys)
            from column in table.Columns
            where column.Number is not null
            let should = expected.TryGetValue(place, out var row) ? column.Number!(row) : 0
            let has = found.TryGetValue(place, out var row) ? column.Number!(row) : 0
            where should != has
            select $"{place}: {table.Table}.{column.Name} is {has}, and the usage rows give {should}.";
        return differences;
    }
}
