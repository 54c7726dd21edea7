using System.Net;
using System.Runtime.Versioning;

namespace Minter.Tests.Faults;

public sealed class DataFolderTests
{
    private const string Cause = "was removed or replaced";

    [Theory]
    [InlineData("cp -a data copy && rm -r data && mv copy data")]
    [InlineData("rm data/minter.lock && touch data/minter.lock")]
    [InlineData("rm data/minter.db-wal")]
    [InlineData("cp -a data copy && rm data/* && cp -a copy/* data")]
    public async Task A_folder_or_file_that_is_swapped_or_removed_stops_calls_and_changes_until_a_restart(string swap)
    {
        await using var scene = await Scene.StartAsync(Store.Embedded, budget: 0.05m);
        using var organizer = await scene.OrganizerAsync();
        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        await RecordedAsync(scene);

        await ShellAsync(scene, swap);

        await scene.ExpectAsync(scene.First, HttpStatusCode.ServiceUnavailable);
        await scene.ExpectRefusalAsync(organizer, Cause);
        Assert.Equal(
            HttpStatusCode.ServiceUnavailable,
            (await scene.Deployment.AdminAsync("/api/v1/keys", """{"workshop":"lab","name":"late"}""")).StatusCode
        );
        await scene.First.Program.StopAsync("TERM");
        await scene.First.StartAsync();
        await scene.SpendTheRestAsync();
        Assert.InRange(scene.Provider.BillNanos, TestWorkshop.Usd(0.04m), TestWorkshop.Usd(0.05m));
    }

    [Theory]
    [InlineData("minter.lock")]
    [InlineData("minter.db-wal")]
    public async Task An_idle_node_notices_a_file_that_is_swapped_for_a_copy_with_the_same_time(string file)
    {
        await using var scene = await Scene.StartAsync(Store.Embedded);
        using var organizer = await scene.OrganizerAsync();

        await ShellAsync(scene, $"cp -a data/{file} copy && mv copy data/{file}");

        await scene.ExpectRefusalAsync(organizer, Cause);
    }

    [Fact]
    public async Task A_folder_that_is_moved_away_is_not_made_anew_and_serves_again_once_it_is_back()
    {
        await using var scene = await Scene.StartAsync(Store.Embedded);
        using var organizer = await scene.OrganizerAsync();
        var streams = await scene.OpenStreamsAsync(scene.First, 2);

        await ShellAsync(scene, "mv data away && mkdir data");
        await scene.ExpectRefusalAsync(organizer, Cause);
        await scene.FinishAsync(streams);
        await ShellAsync(scene, "rmdir data && mv away data");

        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        await scene.ExpectBooksAsync();
    }

    [Fact]
    public async Task A_second_start_without_the_secret_writes_nothing()
    {
        await using var scene = await Scene.StartAsync(Store.Embedded);
        var data = scene.Deployment.DataFolder;
        var files = Directory.GetFiles(data).Order().ToList();

        using var second = Run(scene, [], "serve", "--urls", Loopback.AnyPort, "--workshops", "node-0/workshops");
        var ended = await second.EndAsync();

        Assert.StartsWith(
            "minter: Another Minter is using",
            Assert.Single(ended.Error.Trim().Split('\n')),
            StringComparison.Ordinal
        );
        Assert.Equal(files, Directory.GetFiles(data).Order());
    }

    [Fact, UnsupportedOSPlatform("windows")]
    public async Task A_backup_that_is_killed_leaves_nothing_that_others_can_read()
    {
        await using var scene = await Scene.StartAsync(Store.Embedded);
        var target = Directory.CreateDirectory(Path.Combine(scene.Deployment.Storage.Folder, "backups")).FullName;

        // The system ends it as the copy passes this size. The runtime's own double mapping of code is a file too.
        using var backup = Run(
            scene,
            ["env", "DOTNET_EnableWriteXorExecute=0", "prlimit", "--fsize=65536", "--core=0"],
            "backup",
            "--to",
            "backups/b.db"
        );

        Assert.NotEqual(0, (await backup.EndAsync()).ExitCode);
        var left = Directory.GetFileSystemEntries(target, "*", SearchOption.AllDirectories);
        Assert.Contains(left, path => path.EndsWith("minter.db", StringComparison.Ordinal));
        Assert.All(left, path =>
            Assert.Equal(
                UnixFileMode.None,
                File.GetUnixFileMode(path) & (UnixFileMode.GroupRead | UnixFileMode.OtherRead)
            )
        );
    }

    [Theory]
    [InlineData("TERM")]
    [InlineData("KILL")]
    [InlineData("CONT")]
    public async Task A_folder_that_is_mounted_read_only_can_be_audited_and_backed_up(string signal)
    {
        await using var scene = await Scene.StartAsync(Store.Embedded);
        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        await RecordedAsync(scene);
        await (signal == "CONT" ? Task.CompletedTask : scene.First.Program.StopAsync(signal));
        string[] readOnly = ["unshare", "-rm", "sh", "-c", "mount --bind -o ro data data && exec \"$@\"", "sh"];
        var restored = Directory.CreateDirectory(Path.Combine(scene.Deployment.Storage.Folder, "restored")).FullName;

        using RunningProgram audit = Run(scene, readOnly, "audit"),
            backup = Run(scene, readOnly, "backup", "--to", "restored/minter.db");

        Assert.Equal(("", ""), ((await audit.EndAsync()).Error.Trim(), (await backup.EndAsync()).Error.Trim()));
        Assert.Contains("lab: 1 requests", audit.Out, StringComparison.Ordinal);
        var copied = await Ledger.Reconciling.Reconciliation.RunAsync(new() { DataDirectory = restored });
        Assert.Equal(Scene.CallNanos, Assert.Single(copied).CostNanos);
    }

    /// <summary>Asks by a command, since a connection of the test's own would keep the files open across a restart.</summary>
    private static Task RecordedAsync(Scene scene) =>
        Eventually.TrueAsync(async () =>
            (await scene.Deployment.AuditAsync()).Out.Contains("lab: 1 requests", StringComparison.Ordinal)
        );

    private static Task<string> ShellAsync(Scene scene, string command) =>
        RunningProgram.RunAsync(scene.Deployment.Storage.Folder, "sh", "-c", command);

    /// <summary>A command on the data folder, under the given programs and with none of the node's variables.</summary>
    private static RunningProgram Run(Scene scene, string[] under, params string[] args) =>
        new(
            scene.Deployment.Storage.Folder,
            [new("UPSTREAM_API_KEY", TestWorkshop.UpstreamKey)],
            "env",
            [.. under, "dotnet", TestEnvironment.MinterDll, .. args, "--data", "data"]
        );
}
