using System.Diagnostics;

namespace Minter.Tests.Portal.Harness;

/// <summary>Runs other programs, and installs the Node packages that some of them need.</summary>
internal static class Programs
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(8);
    private static readonly Lazy<Task<string>> Installed = new(InstallAsync);

    /// <summary>The folder whose node_modules match its lock file.</summary>
    public static Task<string> NodeFolderAsync() => Installed.Value;

    public static Process Start(string folder, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["NO_PROXY"] = start.Environment["no_proxy"] = $"127.0.0.1,localhost,{Environment.GetEnvironmentVariable("no_proxy")}".TrimEnd(',');

        // A build server that outlives the program would keep its output open.
        (start.Environment["MSBUILDDISABLENODEREUSE"], start.Environment["UseSharedCompilation"]) = ("1", "false");
        return Process.Start(start)!;
    }

    /// <summary>Gives the output of a program that must succeed.</summary>
    public static async Task<string> RunAsync(string folder, string program, params string[] arguments)
    {
        using var process = Start(folder, program, arguments);
        try
        {
            process.StandardInput.Close();
            var texts = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync()).WaitAsync(Patience);
            await process.WaitForExitAsync();
            Assert.True(process.ExitCode == 0, $"{program} ended with {process.ExitCode}: {texts[0]}{texts[1]}");
            return texts[0];
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }

    private static async Task<string> InstallAsync()
    {
        var folder = Path.Combine(TestEnvironment.RepositoryRoot, "tests", "Portal.Tests", "Node");
        if (File.GetLastWriteTimeUtc(Path.Combine(folder, "node_modules", ".package-lock.json")) < File.GetLastWriteTimeUtc(Path.Combine(folder, "package-lock.json")))
        {
            await RunAsync(folder, "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline");
        }

        return folder;
    }
}
