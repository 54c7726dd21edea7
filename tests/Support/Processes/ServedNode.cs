namespace Minter.Tests.Support;

/// <summary>One <c>minter serve</c> process, with a workshop folder and a port that it keeps across restarts.</summary>
public sealed class ServedNode(
    string folder,
    string dataFolder,
    IReadOnlyDictionary<string, string> variables,
    string minterDll
) : IDisposable
{
    public string Url { get; } = $"http://127.0.0.1:{Loopback.FreePort()}";

    public RunningProgram Program { get; private set; } = null!;

    public HttpClient Client(string? key = null) => Http.Client(Url, key);

    /// <summary>Another node with the same files and settings.</summary>
    public ServedNode Beside(string otherDll) => new(folder, dataFolder, variables, otherDll);

    public void Save(string yaml) =>
        File.WriteAllText(
            Path.Combine(Directory.CreateDirectory(Path.Combine(folder, "workshops")).FullName, "lab.yaml"),
            yaml
        );

    /// <summary>A command of Minter's on this node's data. A file size limit then fails its writes instead of ending it.</summary>
    public RunningProgram Run(params string[] args) =>
        new(
            folder,
            variables,
            "sh",
            ["-c", "trap '' XFSZ; exec \"$@\"", "sh", "dotnet", minterDll, .. args, "--data", dataFolder]
        );

    /// <summary>Kills the process if it runs, and starts another.</summary>
    public async Task StartAsync()
    {
        Program?.Dispose();
        Program = Run("serve", "--urls", Url);
        await Program.UrlAsync();
        await ReadyAsync();
    }

    public async Task<bool> IsReadyAsync()
    {
        try
        {
            using var client = Client();
            return (await client.GetAsync("/readyz")).IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    public Task ReadyAsync() => Eventually.TrueAsync(IsReadyAsync);

    public void Dispose() => Program?.Dispose();
}
