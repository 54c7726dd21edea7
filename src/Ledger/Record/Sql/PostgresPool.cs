using System.Data.Common;
using Npgsql;

namespace Minter.Ledger.Sql;

/// <summary>This node's connections: no more than its address and the server allow, and a line for those who find none free.</summary>
internal sealed class PostgresPool : IDisposable
{
    public const int SmallestSize = Spare + 1;

    /// <summary>
    /// The connections that the line leaves free: one for a long lock, and one for a query by someone who already has a connection.
    /// If those stood in the line, they could wait for themselves.
    /// </summary>
    private const int Spare = 2;

    /// <summary>
    /// An equal share of what other programs leave of the tightest limit. One share is kept for a node that is starting, or for a
    /// backup. Each node has an allowance for each workshop, which gives their number.
    /// </summary>
    private const string ShareQuery = """
        WITH others AS (
          SELECT usename, datname FROM pg_stat_activity
          WHERE datname IS NOT NULL AND usename IS NOT NULL
            AND (datname, application_name) <> (current_database(), current_setting('application_name')))
        SELECT (least(
          current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int
            - coalesce(current_setting('reserved_connections', true)::int, 0) - (SELECT count(*) FROM others),
          (SELECT nullif(rolconnlimit, -1) FROM pg_roles WHERE rolname = session_user)
            - (SELECT count(*) FROM others WHERE usename = session_user),
          (SELECT nullif(datconnlimit, -1) FROM pg_database WHERE datname = current_database())
            - (SELECT count(*) FROM others WHERE datname = current_database())
        ) / (1 + coalesce((SELECT count(*) FROM allowances GROUP BY workshop ORDER BY 1 DESC LIMIT 1), 1)))::int
        """;

    private static readonly TimeSpan LinePatience = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan ServerPatience = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(200);

    private readonly AsyncLocal<bool> _hasConnection = new();
    private readonly NpgsqlDataSource _source;
    private readonly ConnectionLine _line;
    private readonly TimeProvider _time;
    private readonly int _largestSize;
    private int _size;
    private long _servedAt;

    public PostgresPool(NpgsqlConnectionStringBuilder settings, TimeProvider time)
    {
        _time = time;
        _size = _largestSize = settings.MaxPoolSize;
        _source = NpgsqlDataSource.Create(settings);
        _line = new(_size - Spare, LinePatience, time);
    }

    /// <summary>Whether the server, or a pooler before it, has refused one more connection.</summary>
    public static bool IsFull(Exception? failure) =>
        failure switch
        {
            null => false,
            PostgresException { SqlState: PostgresErrorCodes.TooManyConnections } => true,

            // PgBouncer has one code for all its errors.
            PostgresException { SqlState: PostgresErrorCodes.ProtocolViolation, MessageText: var said } =>
                said.Contains("no more connections allowed", StringComparison.Ordinal),
            _ => IsFull(failure.InnerException),
        };

    public NpgsqlConnection Create() => _source.CreateConnection();

    /// <summary>Waits for a place, and keeps the connection open during the work.</summary>
    public async Task<T> UseAsync<T>(DbConnection connection, ConnectionUse use, Func<Task<T>> work)
    {
        var takesPlace = use != ConnectionUse.Lock && !_hasConnection.Value;
        if (takesPlace)
        {
            await _line.EnterAsync(use == ConnectionUse.Read);
            _hasConnection.Value = true;
        }

        try
        {
            await using (connection)
            {
                await OpenAsync(connection);
                var result = await work();
                Volatile.Write(ref _servedAt, _time.GetTimestamp());
                return result;
            }
        }
        finally
        {
            if (takesPlace)
            {
                _line.Leave();
            }
        }
    }

    public async Task FitAsync(Database database)
    {
        var share = (await database.QueryAsync(ShareQuery, row => row.GetInt32(0))).Single();
        var size = Math.Clamp(share, SmallestSize, _largestSize);

        // One place at a time, since a pooler's limit shows only in its refusals.
        _line.Resize(places => Math.Min(places + 1, size - Spare));
        if (size < _size)
        {
            // Idle connections would keep for minutes what is now another's share.
            _source.Clear();
        }

        _size = size;
    }

    public void Dispose() => _source.Dispose();

    private async Task OpenAsync(DbConnection connection)
    {
        var startedAt = _time.GetTimestamp();
        for (var isFirstTry = true; ; isFirstTry = false)
        {
            var triedAt = _time.GetTimestamp();
            try
            {
                await connection.OpenAsync();
                return;
            }
            catch (NpgsqlException failure)
            {
                var servedAt = Volatile.Read(ref _servedAt);
                var hasTimedOut = failure.InnerException is TimeoutException;
                var isBusy = IsFull(failure) || (hasTimedOut && servedAt > triedAt);
                if (!isBusy || _time.GetElapsedTime(startedAt) > ServerPatience)
                {
                    if ((hasTimedOut && servedAt <= triedAt) || _time.GetElapsedTime(servedAt) > ServerPatience)
                    {
                        // In an outage each would otherwise wait for a timeout of its own. One dropped handshake is none.
                        _line.TurnAway(failure);
                    }

                    throw;
                }
            }

            if (isFirstTry)
            {
                _line.Resize(places => places - 1);
            }

            await Task.Delay(RetryPause, _time);
        }
    }
}
