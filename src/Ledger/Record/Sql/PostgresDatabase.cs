using System.Collections.Concurrent;
using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Minter.Ledger.Networking;
using Npgsql;

namespace Minter.Ledger.Sql;

internal sealed class PostgresDatabase(string address) : Database, IDisposable
{
    private const int MigrationTries = 5;

    /// <summary>A migration may have to read every usage row.</summary>
    private static readonly TimeSpan MigrationPatience = TimeSpan.FromHours(1);

    private readonly PostgresPool _pool = new(PostgresAddress.Parse(address), TimeProvider.System);
    private readonly ConcurrentDictionary<string, WriteLine> _writers = new();

    private DbContextOptions Options => field ??= PostgresDb.OptionsFor(null);

    public void Dispose() => _pool.Dispose();

    internal override async Task MigrateAsync()
    {
        if (!await IsMigratedAsync())
        {
            await GuardAsync(async () =>
            {
                // EF's own lock is a table that it has to create first, so nodes that start together can race for it.
                await using var locking = Open(LedgerDb.WithoutModel(Options));
                return await _pool.UseAsync(locking.Database.GetDbConnection(), ConnectionUse.Lock, async () =>
                {
                    await using var transaction = await locking.Database.BeginTransactionAsync();
                    locking.Database.SetCommandTimeout(MigrationPatience);
                    await LockAsync(locking, "migrations", MigrationPatience);
                    return await ApplyMigrationsAsync(MigrationTries);
                });
            });
        }
    }

    internal override Task FitPoolAsync() => _pool.FitAsync(this);

    internal override Task<ScrubResult> ScrubAsync(IReadOnlyList<string> tables, Patience patience) =>
        new PostgresScrub(this, patience).RunAsync(tables);

    internal override async Task<IReadOnlyList<T>> InsertAsync<T>(
        LedgerDb db,
        BulkInsert<T> insert,
        IReadOnlyCollection<T> rows
    )
    {
        var arrays = string.Join(", ", insert.Columns.Select((_, index) => $"${index + 1}"));
        await using var command = ((NpgsqlConnection)db.Database.GetDbConnection()).CreateCommand();
        command.CommandText =
            $"{insert.Head} SELECT * FROM unnest({arrays}) ON CONFLICT {insert.OnConflict}"
            + (insert.SkipsExisting ? $" RETURNING {insert.Columns[0].Name}" : "");
        foreach (var column in insert.Columns)
        {
            command.Parameters.Add(
                column.Text is { } text
                    ? new NpgsqlParameter<string?[]> { TypedValue = [.. rows.Select(text)] }
                    : new NpgsqlParameter<long?[]> { TypedValue = [.. rows.Select(column.Number!)] }
            );
        }

        HashSet<string> inserted = [];
        await using var reader = await command.ExecuteReaderAsync();
        while (await reader.ReadAsync())
        {
            inserted.Add(reader.GetString(0));
        }

        return insert.SkipsExisting ? [.. rows.Where(row => !inserted.Contains(insert.Columns[0].Text!(row)!))] : [];
    }

    private protected override LedgerDb Open() => Open(Options);

    private protected override NpgsqlConnection Connect() => _pool.Create();

    private protected override Task<T> ConnectedAsync<T>(
        DbConnection connection,
        ConnectionUse use,
        Func<Task<T>> work
    ) => _pool.UseAsync(connection, use, work);

    private protected override DbTransaction BeginSnapshot(DbConnection connection) =>
        connection.BeginTransaction(System.Data.IsolationLevel.RepeatableRead);

    private protected override WriteLine LineOf(string scope) =>
        _writers.GetOrAdd(scope, _ => new(TimeProvider.System));

    private protected override Task LockAsync(LedgerDb db, string scope, TimeSpan patience) =>
        db.Database.ExecuteSqlAsync(
            $"""
            SELECT set_config('idle_in_transaction_session_timeout', {(int)patience.TotalMilliseconds}::text, true),
              set_config('minter.format', {StoredFormat.Present}, true),
              pg_advisory_xact_lock(hashtextextended({scope}, 0))
            """
        );

    private protected override string? DescribeOutage(DbException failure) =>
        failure switch
        {
            PostgresException { SqlState: PostgresErrorCodes.InvalidAuthorizationSpecification, MessageText: var said }
                when said.Contains("pg_hba.conf", StringComparison.Ordinal) =>
                "PostgreSQL's pg_hba.conf does not let this machine in as that user, or not without TLS.",
            PostgresException { SqlState: ['2', '8', ..] } =>
                "PostgreSQL rejects the user or password in MINTER_POSTGRES.",
            PostgresException { SqlState: PostgresErrorCodes.InvalidCatalogName } =>
                "The database named in MINTER_POSTGRES does not exist.",
            PostgresException { SqlState: PostgresErrorCodes.InsufficientPrivilege } =>
                "The user in MINTER_POSTGRES may not create or change Minter's tables.",
            PostgresException { SqlState: PostgresErrorCodes.DiskFull } => "PostgreSQL's disk is full.",
            PostgresException { SqlState: PostgresErrorCodes.ReadOnlySqlTransaction } => "PostgreSQL is read-only.",
            PostgresException { SqlState: StoredFormat.SupersededState } => StoredFormat.Superseded,
            _ when PostgresPool.IsFull(failure) =>
                "PostgreSQL has no connection free for Minter. Raise its limit, or stop other programs that use it.",
            PostgresException { IsTransient: false, SqlState: not (['5', '7', ..] or "25P03") } => null,
            { InnerException: System.Security.Authentication.AuthenticationException } =>
                "Minter cannot reach PostgreSQL: its certificate is not trusted, or is for another name. "
                    + "Name its authority's file with sslrootcert in MINTER_POSTGRES.",
            _ when failure.Message.Contains("SSL", StringComparison.Ordinal) =>
                "Minter cannot reach PostgreSQL: it has no TLS, which sslmode in MINTER_POSTGRES asks for.",
            _ => $"Minter cannot reach PostgreSQL{ConnectFailure.Because(failure)}",
        };

    private PostgresDb Open(DbContextOptions options)
    {
        var db = new PostgresDb(options);
        db.Database.SetDbConnection(Connect(), contextOwnsConnection: true);
        return db;
    }

    private async Task<bool> ApplyMigrationsAsync(int tries)
    {
        try
        {
            await using var db = Open(LedgerDb.WithoutModel(Options));
            return await _pool.UseAsync(db.Database.GetDbConnection(), ConnectionUse.Write, async () =>
            {
                db.Database.SetCommandTimeout(MigrationPatience);
                await db.Database.MigrateAsync();
                return true;
            });
        }
        catch (Exception failure)
            when (tries > 1
                && failure.GetBaseException() is PostgresException { SqlState: PostgresErrorCodes.DeadlockDetected }
            )
        {
            // A node of an earlier release is still writing, and locks the tables in another order.
            return await ApplyMigrationsAsync(tries - 1);
        }
        catch (PostgresException failure) when (DescribeOutage(failure) is null)
        {
            throw new LedgerUnavailableException(
                $"Minter cannot migrate the database: {failure.MessageText}. It may hold another program's tables, or leftovers "
                    + "from before a restore. Use an empty database, and restore any backup into that.",
                failure
            );
        }
    }
}

internal sealed class PostgresDb(DbContextOptions options) : LedgerDb(options)
{
    public static DbContextOptions OptionsFor(string? connectionString) =>
        Finish(new DbContextOptionsBuilder<PostgresDb>().UseNpgsql(connectionString));

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        base.OnModelCreating(modelBuilder);

        // Ids are compared as bytes: the order is the same as SQLite's, and indexes are much cheaper to keep.
        var indexed = modelBuilder
            .Model.GetEntityTypes()
            .SelectMany(table => table.GetProperties())
            .Where(column => column.ClrType == typeof(string) && (column.IsKey() || column.IsIndex()));
        foreach (var column in indexed)
        {
            column.SetCollation("C");
        }
    }

    internal sealed class ForMigrations : IDesignTimeDbContextFactory<PostgresDb>
    {
        public PostgresDb CreateDbContext(string[] args) => new(OptionsFor("Host=localhost"));
    }
}
