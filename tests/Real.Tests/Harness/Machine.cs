namespace Minter.Tests.Real.Harness;

/// <summary>An empty home with the tiny model in it, where the programs of <c>tests/conda.txt</c> run.</summary>
public sealed class Machine : IAsyncLifetime
{
    private readonly Dictionary<string, RunningProgram> _kept = [];

    public string Home { get; } = Directory.CreateTempSubdirectory("minter-real-").FullName;

    public static string Source(string path) =>
        Path.Combine(TestEnvironment.RepositoryRoot, "tests", "Real.Tests", path);

    public Task InitializeAsync() => RunAsync("sdks/bin/python", [], Source("Model/make_model.py"), "tiny.gguf");

    /// <param name="program">Its prefix and its path in there, or else a full path.</param>
    public RunningProgram Start(string program, string[] variables, params string[] args) =>
        Isolation.Start(Home, Home, variables, [Path.Combine(TestEnvironment.CondaPrograms, program), .. args]);

    /// <summary>Runs a program that must succeed, and gives what it printed.</summary>
    public async Task<string> RunAsync(string program, string[] variables, params string[] args)
    {
        using var running = Start(program, variables, args);
        var ended = await running.EndAsync();
        Assert.True(ended.ExitCode == 0, $"{program} failed: {ended}");
        return ended.Out.Trim();
    }

    /// <summary>Starts a program at its first use, and keeps it for all later tests.</summary>
    public RunningProgram Keep(string name, Func<RunningProgram> start)
    {
        if (!_kept.TryGetValue(name, out var program))
        {
            program = start();
            _kept.Add(name, program);
        }

        return program;
    }

    public Task DisposeAsync()
    {
        foreach (var program in _kept.Values)
        {
            program.Dispose();
        }

        Directory.Delete(Home, recursive: true);
        return Task.CompletedTask;
    }
}

/// <summary>Its tests run one at a time, so that what a server counts meanwhile is one test's.</summary>
[CollectionDefinition(nameof(OnOneMachine))]
public sealed class OnOneMachine : ICollectionFixture<Machine>;
