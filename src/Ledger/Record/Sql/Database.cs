using System.Collections.Concurrent;
using System.Data;
using System.Data.Common;
using Microsoft.EntityFrameworkCore;

namespace Minter.Ledger.Sql;

/// <summary>
/// Reads and writes SQLite or PostgreSQL. Where the database cannot be reached or
/// written, both throw <see cref="LedgerUnavailableException"/>.
/// </summary>
public abstract class Database
{
    private protected static readonly TimeSpan LongPatience = TimeSpan.FromMinutes(10);

    private readonly ConcurrentBag<Func<Task>> _flushes = [];

    private protected Database() { }

    /// <summary>Runs untracked queries.</summary>
    public Task<T> ReadAsync<T>(Func<LedgerDb, Task<T>> read) => ReadAsync(ConnectionUse.Read, read);

    /// <inheritdoc cref="ReadAsync{T}(Func{LedgerDb, Task{T}})"/>
    internal Task<T> ReadAsync<T>(ConnectionUse use, Func<LedgerDb, Task<T>> read) =>
        UseAsync(
            db =>
            {
                db.ChangeTracker.QueryTrackingBehavior = QueryTrackingBehavior.NoTracking;
                return read(db);
            },
            use
        );

    /// <summary>
    /// Runs <paramref name="write"/> in a transaction, saves what it changed and commits. Writers that name the same
    /// <paramref name="scope"/> run one at a time, across all nodes. Never start one write inside another.
    /// </summary>
    public Task<T> WriteAsync<T>(string scope, Func<LedgerDb, Task<T>> write) =>
        TransactAsync(scope, ConnectionUse.Write, write);

    /// <inheritdoc cref="WriteAsync{T}"/>
    public Task WriteAsync(string scope, Func<LedgerDb, Task> write) => WriteAsync(scope, async db =>
        {
            await write(db);
            return true;
        });

    /// <summary>Holds a write's lock during long work that uses other connections. Only PostgreSQL lets those write meanwhile.</summary>
    internal Task<T> ExclusivelyAsync<T>(string scope, Func<Task<T>> work) =>
        TransactAsync(scope, ConnectionUse.Lock, _ => work());

    /// <summary>For rows whose writer does not wait for the database. Flush the queue before reading them back.</summary>
    internal WriteQueue<T> WriteBehind<T>(Func<IReadOnlyList<T>, Task> write, int capacity)
    {
        var queue = new WriteQueue<T>(write, capacity);
        _flushes.Add(queue.FlushAsync);
        return queue;
    }

    /// <summary>Flushes every queue of <see cref="WriteBehind"/>. The host does so each second, and when it stops.</summary>
    internal Task FlushQueuesAsync() => Task.WhenAll(_flushes.Select(flush => flush()));

    /// <summary>A view of the database as it is now, which later writes do not change. It blocks none of them.</summary>
    internal async Task<LedgerDb> BeginSnapshotAsync()
    {
        var db = Open();
        db.ChangeTracker.QueryTrackingBehavior = QueryTrackingBehavior.NoTracking;
        await db.Database.OpenConnectionAsync();
        await db.Database.UseTransactionAsync(BeginSnapshot(db.Database.GetDbConnection()));

        // Both databases fix the view at the first read.
        await db.Set<Installation>().CountAsync();
        return db;
    }

    /// <summary>Reads without EF Core.</summary>
    internal Task<List<T>> QueryAsync<T>(
        string sql,
        Func<DbDataReader, T> read,
        params (string Name, object Value)[] parameters
    ) => QueryAsync(ConnectionUse.Write, sql, read, parameters);

    /// <inheritdoc cref="QueryAsync{T}(string, Func{DbDataReader, T}, ValueTuple{string, object}[])"/>
    internal Task<List<T>> QueryAsync<T>(
        ConnectionUse use,
        string sql,
        Func<DbDataReader, T> read,
        params (string Name, object Value)[] parameters
    ) =>
        GuardAsync(async () =>
        {
            await using var connection = Connect();
            return await ConnectedAsync(connection, use, () => ReadRowsAsync(connection, sql, read, parameters));
        });

    /// <exception cref="LedgerUnavailableException">A newer release has changed the tables.</exception>
    internal async Task<bool> IsMigratedAsync()
    {
        var known = StoredFormat.MigrationsOf(this is SqliteDatabase ? typeof(SqliteDb) : typeof(PostgresDb));
        try
        {
            var applied = await QueryAsync("SELECT migration_id FROM \"__EFMigrationsHistory\"", row =>
                row.GetString(0)
            );
            return applied.Except(known).FirstOrDefault() is { } unknown
                ? throw LedgerUnavailableException.FromNewerRelease($"The database has the migration {unknown}")
                : !known.Except(applied).Any();
        }
        catch (DbException)
        {
            // The history table is missing. An outage would have been thrown as LedgerUnavailableException.
            return false;
        }
    }

    /// <summary>Whether it groups rows by sorting them, and so is much quicker where they come in order.</summary>
    internal bool GroupsBySorting => this is SqliteDatabase;

    /// <summary>Brings the schema up to date. Several nodes may do so at once.</summary>
    internal abstract Task MigrateAsync();

    /// <summary>Fits the number of connections to what the server has room for now.</summary>
    internal virtual Task FitPoolAsync() => Task.CompletedTask;

    /// <summary>Rids the files of at least these tables of all that was deleted or overwritten before the call.</summary>
    internal abstract Task<ScrubResult> ScrubAsync(IReadOnlyList<string> tables, Patience patience);

    /// <summary>Runs an insert for many rows, in the transaction of <paramref name="db"/>. Gives the rows that changed nothing.</summary>
    internal abstract Task<IReadOnlyList<T>> InsertAsync<T>(
        LedgerDb db,
        BulkInsert<T> insert,
        IReadOnlyCollection<T> rows
    );

    private protected abstract LedgerDb Open();

    private protected abstract DbConnection Connect();

    /// <summary>Where connections are scarce, waits for one and opens it.</summary>
    private protected virtual Task<T> ConnectedAsync<T>(
        DbConnection connection,
        ConnectionUse use,
        Func<Task<T>> work
    ) => work();

    /// <summary>The transaction ends with its connection.</summary>
    private protected abstract DbTransaction BeginSnapshot(DbConnection connection);

    /// <summary>Queues writers within this process, so that they do not each take a connection to wait in.</summary>
    private protected abstract WriteLine LineOf(string scope);

    /// <param name="patience">A node that is silent for this long, being frozen or cut off, loses the lock.</param>
    private protected abstract Task LockAsync(LedgerDb db, string scope, TimeSpan patience);

    /// <summary>Null for a failure that is a fault of the query and not of the database.</summary>
    private protected abstract string? DescribeOutage(DbException failure);

    private protected Task<T> UseAsync<T>(Func<LedgerDb, Task<T>> work, ConnectionUse use = ConnectionUse.Write) =>
        GuardAsync(async () =>
        {
            await using var db = Open();
            return await ConnectedAsync(db.Database.GetDbConnection(), use, () => work(db));
        });

    private protected async Task<T> GuardAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return await work();
        }
        catch (Exception failure) when (failure is not LedgerUnavailableException && FindOutage(failure) is { } outage)
        {
            throw new LedgerUnavailableException(outage, failure);
        }
    }

    private static async Task<List<T>> ReadRowsAsync<T>(
        DbConnection connection,
        string sql,
        Func<DbDataReader, T> read,
        (string Name, object Value)[] parameters
    )
    {
        if (connection.State == ConnectionState.Closed)
        {
            await connection.OpenAsync();
        }

        await using var command = connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (name, value) in parameters)
        {
            var parameter = command.CreateParameter();
            parameter.ParameterName = name;
            parameter.Value = value;
            command.Parameters.Add(parameter);
        }

        List<T> rows = [];
        await using var reader = await command.ExecuteReaderAsync();
        while (await reader.ReadAsync())
        {
            rows.Add(read(reader));
        }

        return rows;
    }

    private async Task<T> TransactAsync<T>(string scope, ConnectionUse use, Func<LedgerDb, Task<T>> write)
    {
        var line = LineOf(scope);
        using var locked = await line.EnterAsync();
        return await UseAsync(
            async db =>
            {
                await using var transaction = await db.Database.BeginTransactionAsync();
                await LockAsync(db, scope, use == ConnectionUse.Lock ? LongPatience : TimeSpan.FromSeconds(30));
                var result = await write(db);
                await db.SaveChangesAsync();
                await transaction.CommitAsync();
                line.NoteCommit();
                return result;
            },
            use
        );
    }

    private string? FindOutage(Exception? failure) =>
        failure switch
        {
            null => null,
            DbException cause => DescribeOutage(cause),
            _ => FindOutage(failure.InnerException),
        };
}
