namespace Minter.Tests.Support;

/// <summary>
/// A data folder that can run out of room: a small file system where one can be mounted, and otherwise a limit on the
/// size of a node's files.
/// </summary>
public sealed class SmallDisk : IAsyncDisposable
{
    private readonly string _root = Directory.CreateTempSubdirectory("minter-disk-").FullName;

    public bool IsMounted { get; private set; }

    public string Folder => Path.Combine(_root, "data");

    private string Filler => Path.Combine(_root, "filler");

    public static async Task<SmallDisk> CreateAsync(int megabytes = 16)
    {
        var disk = new SmallDisk();
        if (Environment.IsPrivilegedProcess)
        {
            using var mount = new RunningProgram(
                "/",
                [],
                "mount",
                "-t",
                "tmpfs",
                "-o",
                $"size={megabytes}m",
                "tmpfs",
                disk._root
            );
            disk.IsMounted = (await mount.EndAsync()).ExitCode == 0;
        }

        return disk;
    }

    public Task FillAsync(ServedNode node) =>
        IsMounted
            ? RunningProgram.RunAsync("/", "sh", "-c", "cat /dev/zero > \"$0\"; true", Filler)
            : LimitAsync(node, "1");

    public Task FreeAsync(ServedNode node) =>
        IsMounted ? RunningProgram.RunAsync("/", "rm", Filler) : LimitAsync(node, "unlimited");

    public async ValueTask DisposeAsync()
    {
        await (IsMounted ? RunningProgram.RunAsync("/", "umount", "--lazy", _root) : Task.CompletedTask);
        Directory.Delete(_root, recursive: true);
    }

    private static Task<string> LimitAsync(ServedNode node, string bytes) =>
        RunningProgram.RunAsync("/", "prlimit", $"--pid={node.Program.Id}", $"--fsize={bytes}:");
}
