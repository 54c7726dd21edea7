using System.Collections.Concurrent;

namespace Minter.Tests.Support;

public static class NodePackages
{
    private static readonly ConcurrentDictionary<string, Lazy<Task<string>>> Installed = new();

    /// <summary>Gives the full path of a folder under <c>tests</c>, once its node_modules match its lock file.</summary>
    public static Task<string> InAsync(string folder) =>
        Installed
            .GetOrAdd(folder, _ =>
                new(() => InstallAsync(Path.Combine(TestEnvironment.RepositoryRoot, "tests", folder)))
            )
            .Value;

    private static async Task<string> InstallAsync(string folder)
    {
        var installedAt = File.GetLastWriteTimeUtc(Path.Combine(folder, "node_modules", ".package-lock.json"));
        if (installedAt < File.GetLastWriteTimeUtc(Path.Combine(folder, "package-lock.json")))
        {
            await RunningProgram.RunAsync(
                folder,
                "npm",
                "ci",
                "--ignore-scripts",
                "--no-audit",
                "--no-fund",
                "--prefer-offline"
            );
        }

        return folder;
    }
}
