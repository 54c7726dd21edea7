namespace Minter.Bench.Agents;

public static class OfflineRun
{
    /// <summary>Installs the pinned agents, and runs this program again in a network namespace of its own. Gives what it printed.</summary>
    public static async Task<Ended> RunAsync(params string[] args)
    {
        await NodePackages.InAsync("agents");
        using var inside = new RunningProgram(
            TestEnvironment.RepositoryRoot,
            [],
            Path.Combine(TestEnvironment.RepositoryRoot, "scripts", "offline"),
            ["dotnet", typeof(OfflineRun).Assembly.Location, "--inside", .. args]
        );
        return await inside.EndAsync();
    }
}
