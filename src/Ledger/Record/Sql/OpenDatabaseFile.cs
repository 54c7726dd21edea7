using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;
using Microsoft.Win32.SafeHandles;

namespace Minter.Ledger.Sql;

/// <summary>
/// Keeps the database and its log open, to tell whether the paths still lead to them and to the folder's lock. A process goes on writing
/// to a file that has been deleted or replaced, and all of that is gone at its next start.
/// </summary>
internal sealed class OpenDatabaseFile : IDisposable
{
    private const int HasMovedControl = 20;

    private readonly SqliteConnection _connection;
    private readonly SafeFileHandle? _log;
    private readonly string _logPath;
    private readonly (string Path, SafeFileHandle Handle) _folderLock;
    private readonly Lock _gate = new();

    public OpenDatabaseFile(string path, FileStream folderLock)
    {
        _connection = new(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        _connection.Open();

        // SQLite keeps its log for as long as a connection that has read stays open.
        using var read = new SqliteCommand("PRAGMA schema_version", _connection);
        read.ExecuteScalar();
        _logPath = $"{_connection.DataSource}-wal";
        _log =
            OperatingSystem.IsWindows() || !File.Exists(_logPath)
                ? null
                : File.OpenHandle(_logPath, share: FileShare.ReadWrite);
        _folderLock = (folderLock.Name, folderLock.SafeFileHandle);
    }

    /// <summary>Never on Windows, which lets nobody move an open file.</summary>
    public bool HasMoved
    {
        get
        {
            lock (_gate)
            {
                var hasMoved = 0;
                return !OperatingSystem.IsWindows()
                    && _connection.Handle is { } handle
                    && (
                        (FileControl(handle, 0, HasMovedControl, ref hasMoved) == 0 && hasMoved != 0)
                        || IsAnother(_logPath, _log)
                        || IsAnother(_folderLock.Path, _folderLock.Handle)
                    );
            }
        }
    }

    /// <summary>A copy can keep its file's time, and then differs from the open file only once that has a new one.</summary>
    public void Touch(DateTimeOffset now)
    {
        lock (_gate)
        {
            foreach (var open in new[] { _folderLock.Handle, _log })
            {
                try
                {
                    if (!OperatingSystem.IsWindows() && open is { IsClosed: false })
                    {
                        File.SetLastWriteTimeUtc(open, now.UtcDateTime);
                    }
                }
                catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
                {
                    // Only a file's owner may set its time. A disk that takes no writes shows at the journal.
                }
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _log?.Dispose();
            _connection.Dispose();
        }
    }

    /// <summary>The open file is looked at twice, since it may be written to in between.</summary>
    private static bool IsAnother(string path, SafeFileHandle? open) =>
        open is { IsClosed: false }
        && File.GetLastWriteTimeUtc(open) is var writtenAt
        && File.GetLastWriteTimeUtc(path) != writtenAt
        && File.GetLastWriteTimeUtc(open) == writtenAt;

    // .NET does not give a file's identity, and SQLite's own wrapper lacks this function.
    [DllImport("e_sqlite3", EntryPoint = "sqlite3_file_control")]
    private static extern int FileControl(SafeHandle database, nint schemaName, int control, ref int result);
}
