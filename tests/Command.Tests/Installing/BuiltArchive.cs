using System.Runtime.InteropServices;

namespace Minter.Tests.Command.Installing;

/// <summary>The archive for this machine, built once. Its tests run alone, since compiling ahead of time takes every core.</summary>
[CollectionDefinition(nameof(BuiltArchive), DisableParallelization = true)]
public sealed class BuiltArchive : ICollectionFixture<BuiltArchive>, IAsyncLifetime, IDisposable
{
    private readonly Desk _build = new();

    public async Task InitializeAsync()
    {
        var runtime = $"linux-{RuntimeInformation.OSArchitecture}".ToLowerInvariant();
        _build.Variables["MINTER_ARTIFACTS"] = _build.Folder;
        (
            await ChildProcess.RunAsync(
                _build,
                [Path.Combine(TestEnvironment.RepositoryRoot, "scripts/release"), runtime]
            )
        ).AssertSays(0, runtime);
        (await ChildProcess.RunAsync(_build, ["sha256sum", "--check", "SHA256SUMS"])).AssertSays(
            0,
            $"{runtime}.tar.gz: OK"
        );
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _build.Dispose();

    internal Task UnpackAsync(Desk desk) =>
        RunningProgram.RunAsync(
            desk.Folder,
            "tar",
            "-xzf",
            Assert.Single(Directory.GetFiles(_build.Folder, "*.tar.gz"))
        );
}
