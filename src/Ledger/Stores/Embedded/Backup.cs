namespace Minter.Ledger.Embedded;

public static class Backup
{
    /// <summary>
    /// Copies the embedded store into one database file, whether or not Minter is serving. The copy is what a restart
    /// after a crash at that moment would find: requests that were running are in it as estimates.
    /// </summary>
    public static async Task WriteAsync(string dataDirectory, string path, TimeProvider time)
    {
        using var live = await SqliteDatabase.ExistingAsync(dataDirectory);
        var isMigrated = await live.IsMigratedAsync();

        // Private from the start, since a backup that is killed leaves it behind.
        var draft = DataFolder.CreatePrivate($"{Path.GetFullPath(path)}.{Guid.NewGuid():N}");
        try
        {
            // The journal is read first: what leaves it in the meantime has gone into the database.
            using var journal = new Journal(dataDirectory);
            var rows = journal.Recover(time.GetUtcNow().ToUnixTimeMilliseconds());
            var file = Path.Combine(draft.FullName, SqliteDatabase.FileName);
            await File.WriteAllBytesAsync(file, []);
            if (!OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(file, UnixFileMode.UserRead | UnixFileMode.UserWrite);
            }

            await live.CopyToAsync(file);
            using (var copy = new SqliteDatabase(draft.FullName))
            {
                // An earlier release's tables are put back as they were, so that the backup is also a way back to it.
                var earlier = isMigrated ? null : await copy.MigrateToAsync(null);
                await copy.WriteAsync("usage", db => new Usage.UsageRecorder(copy).RecordAsync(db, rows));
                if (earlier is not null)
                {
                    await copy.MigrateToAsync(earlier);
                }
            }

            File.Move(file, path, overwrite: false);
        }
        finally
        {
            draft.Delete(recursive: true);
        }
    }
}
