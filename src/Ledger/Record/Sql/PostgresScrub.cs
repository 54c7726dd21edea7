using Npgsql;

namespace Minter.Ledger.Sql;

/// <summary>Rewrites tables with their indexes and statistics. It never queues for a lock, so nobody has to queue behind it.</summary>
internal sealed class PostgresScrub(Database database, Patience patience)
{
    private const string Statistics = "pg_statistic";

    public async Task<ScrubResult> RunAsync(IReadOnlyList<string> tables)
    {
        if (!await OutwaitReadersAsync())
        {
            return ScrubResult.Postponed;
        }

        foreach (var table in tables)
        {
            if (await RewriteAsync(table) is not ScrubResult.Done and var result)
            {
                return result;
            }

            // The planner's statistics quote values of each column.
            if (!await patience.KeepTryingAsync(() => RenewStatisticsAsync(table)))
            {
                return ScrubResult.Postponed;
            }
        }

        return await OutwaitReadersAsync() ? await RewriteAsync(Statistics) : ScrubResult.Postponed;
    }

    /// <summary>A rewrite keeps the old version of a row for as long as any transaction may still see it.</summary>
    private async Task<bool> OutwaitReadersAsync()
    {
        var present = await ReadAsync<string>("SELECT (txid_current() % 4294967296)::text");
        return await patience.KeepTryingAsync(() =>
            ReadAsync<bool>(
                $"""
                SELECT NOT EXISTS (
                  SELECT FROM (
                    SELECT backend_xmin FROM pg_stat_activity
                    WHERE coalesce(datname, current_database()) = current_database() AND backend_type IS DISTINCT FROM 'autovacuum worker'
                    UNION ALL SELECT xmin FROM pg_replication_slots
                  ) readers (oldest) WHERE age(oldest) >= age('{present}'::xid))
                """
            )
        );
    }

    /// <summary>VACUUM passes over a table that is locked or is another's with a mere warning, so only a new file proves it ran.</summary>
    private async Task<ScrubResult> RewriteAsync(string table)
    {
        var isOwner = await ReadAsync<bool>(
            $"""
            SELECT pg_has_role(relowner, 'USAGE') OR pg_has_role(datdba, 'USAGE') FROM pg_class, pg_database
            WHERE pg_class.oid = '{table}'::regclass AND datname = current_database()
            """
        );
        if (!isOwner)
        {
            return ScrubResult.Refused;
        }

        var fileQuery = $"SELECT pg_relation_filenode('{table}')::bigint";
        var before = await ReadAsync<long>(fileQuery);
        var isRewritten = await patience.KeepTryingAsync(async () =>
        {
            await ExecuteAsync($"VACUUM (FULL, SKIP_LOCKED) {table}");
            return await ReadAsync<long>(fileQuery) != before;
        });
        return isRewritten ? ScrubResult.Done : ScrubResult.Postponed;
    }

    /// <summary>ANALYZE leaves the statistics of an empty table as they were. Giving a column its own type again drops them.</summary>
    private async Task<bool> RenewStatisticsAsync(string table)
    {
        try
        {
            await ExecuteAsync(
                $"""
                DO $$ DECLARE retyping text; BEGIN
                  SET LOCAL lock_timeout = 100;
                  ANALYZE {table};
                  SELECT string_agg(format('ALTER %I TYPE text COLLATE %s', attname, attcollation::regcollation), ', ') INTO retyping
                  FROM pg_attribute JOIN pg_stats USING (attname)
                  WHERE attrelid = '{table}'::regclass AND atttypid = 'text'::regtype AND tablename = '{table}'
                    AND NOT EXISTS (SELECT FROM {table});
                  IF retyping IS NOT NULL THEN EXECUTE 'ALTER TABLE {table} ' || retyping; END IF;
                END $$
                """
            );
            return true;
        }
        catch (LedgerUnavailableException outage)
            when (outage.InnerException is PostgresException { SqlState: PostgresErrorCodes.LockNotAvailable })
        {
            return false;
        }
    }

    private async Task<T> ReadAsync<T>(string sql) =>
        (await database.QueryAsync(sql, row => row.GetFieldValue<T>(0))).Single();

    private Task<List<bool>> ExecuteAsync(string sql) => database.QueryAsync(sql, _ => true);
}
