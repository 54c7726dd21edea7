using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;

namespace Minter.Ledger.Sql;

/// <summary>
/// Keeps the database file open, to tell whether its path still leads to it. A process goes on writing to a file that has been deleted or
/// replaced, and all of that is gone at its next start.
/// </summary>
internal sealed class OpenDatabaseFile : IDisposable
{
    private const int HasMovedControl = 20;

    private readonly SqliteConnection _connection;
    private readonly Lock _gate = new();

    public OpenDatabaseFile(string path)
    {
        _connection = new(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        _connection.Open();
    }

    /// <summary>Never on Windows, which lets nobody move an open file.</summary>
    public bool HasMoved
    {
        get
        {
            lock (_gate)
            {
                var hasMoved = 0;
                return _connection.Handle is { } handle
                    && FileControl(handle, 0, HasMovedControl, ref hasMoved) == 0
                    && hasMoved != 0;
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _connection.Dispose();
        }
    }

    // .NET does not give a file's identity, and SQLite's own wrapper lacks this function.
    [DllImport("e_sqlite3", EntryPoint = "sqlite3_file_control")]
    private static extern int FileControl(SafeHandle database, nint schemaName, int control, ref int result);
}
