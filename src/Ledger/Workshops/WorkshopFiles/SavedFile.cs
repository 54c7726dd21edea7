using System.Security.Cryptography;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>A workshop file as it is on disk at one moment, or why it cannot be read.</summary>
public sealed class SavedFile
{
    private readonly byte[] _bytes;
    private readonly string? _failure;

    private SavedFile(string path, byte[] bytes, DateTimeOffset savedAt, string? failure = null)
    {
        _bytes = bytes;
        _failure = failure;
        Path = path;
        SavedAt = savedAt;
        Fingerprint = failure ?? Convert.ToHexString(SHA256.HashData(bytes));
    }

    public string Path { get; }

    public DateTimeOffset SavedAt { get; }

    /// <summary>Changes with the content. Times and sizes do not always, on mounted volumes.</summary>
    public string Fingerprint { get; }

    /// <summary>
    /// The <c>.yaml</c> and <c>.yml</c> files directly in a folder, without those that editors and file managers leave
    /// there.
    /// </summary>
    public static IReadOnlyList<SavedFile> InFolder(string folder) =>
        [
            .. Directory
                .EnumerateFiles(folder)
                .Where(path =>
                    System.IO.Path.GetExtension(path).ToLowerInvariant() is ".yaml" or ".yml"
                    && System.IO.Path.GetFileName(path)[0] is not ('.' or '~' or '#')
                )
                .Order(StringComparer.Ordinal)
                .Select(Load),
        ];

    public static SavedFile Load(string path)
    {
        try
        {
            using var file = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete,
                bufferSize: 0
            );
            var bytes = new byte[
                Math.Min(file.CanSeek ? file.Length : WorkshopReader.MaxBytes, WorkshopReader.MaxBytes) + 1
            ];
            var length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            return new(path, bytes[..length], File.GetLastWriteTimeUtc(file.SafeFileHandle));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return new(
                path,
                [],
                DateTimeOffset.UnixEpoch,
                failure switch
                {
                    FileNotFoundException or DirectoryNotFoundException or ArgumentException =>
                        "There is no such file or folder. Check the path, or write a workshop file with `minter init`.",
                    UnauthorizedAccessException => "Minter may not read this file. Check its owner and permissions.",
                    _ => $"The file cannot be read. {failure.Message}",
                }
            );
        }
    }

    public WorkshopReading Read() =>
        _failure is null ? WorkshopReader.Parse(_bytes, Path, isOnDisk: true) : WorkshopReader.Refuse(Path, _failure);
}
