using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using SQLitePCL;

namespace Minter.Ledger.Sql;

internal sealed class SqliteDatabase(string directory, TimeProvider? time = null) : Database, IDisposable
{
    public const string FileName = "minter.db";

    public const string Moved =
        "Minter's data folder, or a file in it, was removed or replaced while it ran. "
        + "Move the original back, or restart Minter to go on with what is there now.";

    private readonly string _connectionString = new SqliteConnectionStringBuilder
    {
        DataSource = Path.Combine(directory, FileName),
    }.ToString();
    private readonly WriteLine _writers = new(time ?? TimeProvider.System);
    private DbContextOptions? _options;
    private OpenDatabaseFile? _served;
    private DirectoryInfo? _ownFolder;

    /// <summary>From <see cref="WatchFile"/> on. Nothing is read or written while it is so.</summary>
    public bool HasMoved => _served?.HasMoved == true;

    /// <summary>For commands that only read, and must not leave an empty database behind in a misspelt folder.</summary>
    public static async Task<SqliteDatabase> ExistingAsync(string directory)
    {
        if (!File.Exists(Path.Combine(directory, FileName)))
        {
            throw new LedgerUnavailableException(
                $"There is no {FileName} in {directory}. Name the data folder with --data."
            );
        }

        var database = new SqliteDatabase(directory);
        try
        {
            await database.IsMigratedAsync();
            return database;
        }
        catch (LedgerUnavailableException failure)
            when (failure.InnerException
                    is SqliteException { SqliteErrorCode: raw.SQLITE_CANTOPEN or raw.SQLITE_READONLY }
            )
        {
            // Even a reader needs the log's index beside the database. Where it is missing, no Minter is writing, so a copy is whole.
            database.Dispose();
            return CopyOf(directory);
        }
    }

    public void WatchFile(FileStream folderLock) => _served = new(Path.Combine(directory, FileName), folderLock);

    /// <inheritdoc cref="OpenDatabaseFile.Touch"/>
    public void TouchFiles(DateTimeOffset now) => _served?.Touch(now);

    public void Dispose()
    {
        _served?.Dispose();
        using var connection = new SqliteConnection(_connectionString);
        SqliteConnection.ClearPool(connection);
        _ownFolder?.Delete(recursive: true);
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

    private protected override LedgerDb Open() =>
        HasMoved
            ? throw new LedgerUnavailableException(Moved)
            : new SqliteDb(_options ??= SqliteDb.OptionsFor(_connectionString));

    private protected override SqliteConnection Connect() =>
        HasMoved ? throw new LedgerUnavailableException(Moved) : new(_connectionString);

    private protected override DbTransaction BeginSnapshot(DbConnection connection) =>
        ((SqliteConnection)connection).BeginTransaction(deferred: true);

    private protected override WriteLine LineOf(string scope) => _writers;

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

    private static SqliteDatabase CopyOf(string directory)
    {
        var folder = Directory.CreateTempSubdirectory("minter-");
        var copy = new SqliteDatabase(folder.FullName) { _ownFolder = folder };
        try
        {
            foreach (
                var name in new[] { FileName, $"{FileName}-wal" }.Where(name =>
                    File.Exists(Path.Combine(directory, name))
                )
            )
            {
                File.Copy(Path.Combine(directory, name), Path.Combine(folder.FullName, name));
                File.SetAttributes(Path.Combine(folder.FullName, name), FileAttributes.Normal);
            }

            return copy;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            copy.Dispose();
            throw new LedgerUnavailableException(
                $"Minter cannot read {FileName} in place, nor copy it: {failure.Message}",
                failure
            );
        }
    }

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
        using var locked = await _writers.EnterAsync();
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
