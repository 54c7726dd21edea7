namespace Minter.Ledger.Embedded;

public static class DataFolder
{
    /// <summary>Keeps other processes out until the result is disposed. The system lets go of it when a process dies.</summary>
    public static FileStream Lock(string directory)
    {
        var path = Path.Combine(directory, "minter.lock");
        try
        {
            CreatePrivate(directory);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException failure) when (IsSharingViolation(failure))
        {
            throw new LedgerUnavailableException(
                $"Another Minter is using the data folder {directory}. Stop it, "
                    + "choose another folder with --data, or set MINTER_REDIS and MINTER_POSTGRES to run several "
                    + "nodes. Do not delete minter.lock: it is never stale.",
                failure
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new LedgerUnavailableException(
                $"Minter cannot write to the data folder {directory}: {failure.Message}",
                failure
            );
        }
    }

    internal static DirectoryInfo CreatePrivate(string directory) =>
        OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(directory)
            : Directory.CreateDirectory(
                directory,
                UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
            );

    /// <summary>False where the system does not say, as for a network path on Windows.</summary>
    internal static bool IsNearlyFull(string directory)
    {
        const long FewBlocks = 64 * 1024;
        try
        {
            return new DriveInfo(Path.GetFullPath(directory)) is { TotalSize: > 0, AvailableFreeSpace: < FewBlocks };
        }
        catch (Exception failure) when (failure is IOException or ArgumentException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    // EWOULDBLOCK on Linux and on macOS, and ERROR_SHARING_VIOLATION on Windows.
    private static bool IsSharingViolation(IOException failure) =>
        failure.HResult is 11 or 35 or unchecked((int)0x80070020);
}
