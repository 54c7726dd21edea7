using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using SQLitePCL;

namespace Minter.Ledger.Sql;

internal sealed class SqliteDatabase(string directory) : Database, IDisposable
{
    public const string FileName = "minter.db";

    private readonly string _connectionString = new SqliteConnectionStringBuilder
    {
        DataSource = Path.Combine(directory, FileName),
    }.ToString();
    private readonly AsyncLock _writer = new();
    private DbContextOptions? _options;

    /// <summary>For commands that must not leave an empty database behind in a misspelt folder.</summary>
    public static SqliteDatabase Existing(string directory) =>
        File.Exists(Path.Combine(directory, FileName))
            ? new(directory)
            : throw new LedgerUnavailableException(
                $"There is no {FileName} in {directory}. Name the data folder with --data."
            );

    public void Dispose()
    {
        using var connection = Connect();
        SqliteConnection.ClearPool(connection);
    }

    internal override async Task MigrateAsync()
    {
        var isMigrated = await IsMigratedAsync();

        // At every start, since a restored backup is a plain database file.
        await QueryAsync("PRAGMA journal_mode = WAL", row => row.GetString(0));
        if (!isMigrated)
        {
            await MigrateToAsync(null);
        }
    }

    /// <summary>Migrates up or down; null means the latest. Gives the migration that the tables were at before.</summary>
    internal Task<string?> MigrateToAsync(string? migration) =>
        GuardAsync(async () =>
        {
            await using var db = new SqliteDb(LedgerDb.WithoutModel(SqliteDb.OptionsFor(_connectionString)));
            var before = (await db.Database.GetAppliedMigrationsAsync()).LastOrDefault();

            // A process killed while migrating leaves this lock behind. The data folder's own lock already keeps others out.
            await db.Database.ExecuteSqlRawAsync("DROP TABLE IF EXISTS __EFMigrationsLock");
            await db.Database.MigrateAsync(migration);
            return before;
        });

    /// <summary>Writes a consistent copy while others go on writing.</summary>
    internal Task CopyToAsync(string path) => UseAsync(db => db.Database.ExecuteSqlAsync($"VACUUM INTO {path}"));

    /// <summary>Old values can lie in any page, so the whole file is rewritten. Calls go on, since they use the journal.</summary>
    internal override async Task<ScrubResult> ScrubAsync(IReadOnlyList<string> tables, Patience patience)
    {
        // The new file passes through the log. While a reader keeps the log from being emptied, each try would only make it longer.
        if (!await patience.KeepTryingAsync(EmptyLogAsync) || !HasRoomToRewrite())
        {
            return ScrubResult.Postponed;
        }

        await AsSoleWriterAsync("VACUUM");
        return await patience.KeepTryingAsync(EmptyLogAsync) ? ScrubResult.Done : ScrubResult.Postponed;
    }

    // Binding by position through the C API is several times quicker than named parameters.
    internal override Task<IReadOnlyList<T>> InsertAsync<T>(
        LedgerDb db,
        BulkInsert<T> insert,
        IReadOnlyCollection<T> rows
    )
    {
        var handle = ((SqliteConnection)db.Database.GetDbConnection()).Handle!;
        var sql =
            $"{insert.Head} VALUES ({string.Join(", ", insert.Columns.Select(_ => "?"))}) ON CONFLICT {insert.OnConflict}";
        SqliteException.ThrowExceptionForRC(raw.sqlite3_prepare_v2(handle, sql, out var prepared), handle);
        using var statement = prepared;
        List<T> skipped = [];
        foreach (var row in rows)
        {
            for (var index = 0; index < insert.Columns.Length; index++)
            {
                var column = insert.Columns[index];
                var result =
                    column.Text?.Invoke(row) is { } text ? raw.sqlite3_bind_text(statement, index + 1, text)
                    : column.Number?.Invoke(row) is { } number ? raw.sqlite3_bind_int64(statement, index + 1, number)
                    : raw.sqlite3_bind_null(statement, index + 1);
                SqliteException.ThrowExceptionForRC(result, handle);
            }

            SqliteException.ThrowExceptionForRC(raw.sqlite3_step(statement), handle);
            if (insert.SkipsExisting && raw.sqlite3_changes(handle) == 0)
            {
                skipped.Add(row);
            }

            raw.sqlite3_reset(statement);
        }

        return Task.FromResult<IReadOnlyList<T>>(skipped);
    }

    private protected override LedgerDb Open() => new SqliteDb(_options ??= SqliteDb.OptionsFor(_connectionString));

    private protected override SqliteConnection Connect() => new(_connectionString);

    private protected override DbTransaction BeginSnapshot(DbConnection connection) =>
        ((SqliteConnection)connection).BeginTransaction(deferred: true);

    private protected override Task<IDisposable> EnterAsync(string scope) => _writer.EnterForDatabaseAsync();

    // A SQLite transaction begins with the one write lock of the whole file.
    private protected override Task LockAsync(LedgerDb db, string scope, TimeSpan patience) => Task.CompletedTask;

    private protected override string? DescribeOutage(DbException failure) =>
        (failure as SqliteException)?.SqliteErrorCode switch
        {
            raw.SQLITE_FULL => "The disk that holds Minter's data is full.",
            raw.SQLITE_IOERR or raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY =>
                "Minter cannot write to its data folder. The disk may be full or read-only.",
            raw.SQLITE_BUSY or raw.SQLITE_LOCKED => "Another program has locked Minter's database.",
            raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB => $"{FileName} is damaged. Restore it from a backup.",
            _ => null,
        };

    /// <summary>The pragma's first column says whether a reader was in the way.</summary>
    private async Task<bool> EmptyLogAsync() => await AsSoleWriterAsync("PRAGMA wal_checkpoint(TRUNCATE)") is [0];

    /// <summary>A rewrite takes up to twice the file's size. The third share is for the journal, without which no call is served.</summary>
    private bool HasRoomToRewrite()
    {
        var file = new FileInfo(Path.Combine(directory, FileName));
        return new DriveInfo(file.DirectoryName!).AvailableFreeSpace > 3 * file.Length;
    }

    /// <summary>SQLite blocks its thread, so this takes none of those that serve calls.</summary>
    private async Task<List<long>> AsSoleWriterAsync(string sql)
    {
        using var locked = await _writer.EnterForDatabaseAsync();
        return await Task
            .Factory.StartNew(
                () => QueryAsync(sql, row => row.GetInt64(0)),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .Unwrap();
    }
}

internal sealed class SqliteDb(DbContextOptions options) : LedgerDb(options)
{
    public static DbContextOptions OptionsFor(string connectionString) =>
        Finish(new DbContextOptionsBuilder<SqliteDb>().UseSqlite(connectionString));

    internal sealed class ForMigrations : IDesignTimeDbContextFactory<SqliteDb>
    {
        public SqliteDb CreateDbContext(string[] args) => new(OptionsFor("Data Source=:memory:"));
    }
}
