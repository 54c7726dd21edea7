using System.Net;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Usage;

namespace Minter.Tests.Faults;

public sealed class RecordFaultTests
{
    [Fact]
    public async Task Without_PostgreSQL_calls_go_on_up_to_a_bound_and_every_row_arrives_once_afterwards()
    {
        await using var postgres = await PrivatePostgres.StartAsync();
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: setup =>
            setup with
            {
                Postgres = postgres.Url,
                Variables = new() { ["MINTER_MAX_BACKLOG"] = "50" },
            }
        );

        using var organizer = await scene.OrganizerAsync();
        await postgres.CrashAsync();
        for (var round = 0; round < 20; round++)
        {
            await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
        }

        Assert.True(await scene.First.IsReadyAsync());
        Assert.Contains(
            "Calls with a key still go through.",
            await Scene.DashboardAsync(organizer),
            StringComparison.Ordinal
        );
        using var browser = scene.First.Client();
        foreach (
            var refused in (HttpResponseMessage[])
                [
                    await browser.GetAsync("/w/lab"),
                    await scene.Deployment.AdminAsync("/api/v1/keys", """{"workshop":"lab","name":"late"}"""),
                ]
        )
        {
            Assert.Equal(HttpStatusCode.ServiceUnavailable, refused.StatusCode);
            Assert.Contains(
                "Minter cannot reach PostgreSQL",
                await refused.Content.ReadAsStringAsync(),
                StringComparison.Ordinal
            );
        }

        await Eventually.TrueAsync(async () =>
            (await (await scene.CallAsync(scene.First)).Content.ReadAsStringAsync()).Contains(
                "Too much usage is waiting",
                StringComparison.Ordinal
            )
        );
        Assert.False(await scene.First.IsReadyAsync());
        Assert.Contains(
            "Calls through Minter are refused.",
            await Scene.DashboardAsync(organizer),
            StringComparison.Ordinal
        );
        await postgres.StartAgainAsync();
        await Task.WhenAll(scene.First.ReadyAsync(), scene.Last.ReadyAsync());
        await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
        await scene.ExpectBooksAsync();
    }

    [Fact]
    public async Task A_migration_that_meets_leftovers_stops_the_start_with_one_line()
    {
        await using var storage = await TestStorage.CreateAsync(Store.Shared);
        await TestStorage.RunAsync(storage.Postgres!, "CREATE TABLE former_browsers ()");

        var failure = await Assert.ThrowsAsync<Ledger.LedgerUnavailableException>(storage.MigrateAsync);

        Assert.Contains("former_browsers", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_full_disk_gives_a_clear_refusal_and_no_damage()
    {
        await using var disk = await SmallDisk.CreateAsync();
        await using var scene = await Scene.StartAsync(Store.Embedded, adjust: setup =>
            setup with
            {
                DataFolder = disk.Folder,
            }
        );
        var streams = await scene.OpenStreamsAsync(scene.First, 3);

        using var organizer = await scene.OrganizerAsync();
        await disk.FillAsync(scene.First);

        // A limit on the size of files shows only at a write.
        await (disk.IsMounted ? scene.ExpectRefusalAsync(organizer, " full.") : Task.CompletedTask);
        await Eventually.TrueAsync(async () =>
            (await (await scene.CallAsync(scene.First)).Content.ReadAsStringAsync()).Contains(
                "The disk may be full",
                StringComparison.Ordinal
            )
        );
        await scene.ExpectAsync(scene.First, HttpStatusCode.ServiceUnavailable);
        Assert.False(await scene.First.IsReadyAsync());
        Assert.Equal(
            HttpStatusCode.ServiceUnavailable,
            (await scene.Deployment.AdminAsync("/api/v1/keys", """{"workshop":"lab","name":"late"}""")).StatusCode
        );
        await scene.FinishAsync(streams);

        await disk.FreeAsync(scene.First);
        await scene.First.ReadyAsync();
        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        await scene.ExpectBooksAsync();
        await scene.First.StartAsync();
        await scene.ExpectBooksAsync();
    }

    [Fact]
    public async Task A_second_process_on_the_same_data_folder_is_refused_and_harms_nothing()
    {
        await using var scene = await Scene.StartAsync(Store.Embedded);
        var streams = await scene.OpenStreamsAsync(scene.First, 2);

        using var second = scene.First.Run("serve", "--urls", Loopback.AnyPort);
        var ended = await second.EndAsync();

        Assert.Equal(1, ended.ExitCode);
        Assert.StartsWith(
            "minter: Another Minter is using the data folder",
            Assert.Single(ended.Error.Trim().Split('\n')),
            StringComparison.Ordinal
        );
        await scene.FinishAsync(streams);
        await scene.ExpectBooksAsync();
    }

    [Fact]
    public async Task A_journal_that_was_cut_short_keeps_every_whole_entry()
    {
        await using var scene = await Scene.StartAsync(Store.Embedded);
        await scene.OpenStreamsAsync(scene.First, 2);
        await scene.First.Program.StopAsync("KILL");
        var journal = Assert.Single(Directory.GetFiles(scene.Deployment.DataFolder, "journal-*"));
        await File.AppendAllBytesAsync(journal, (await File.ReadAllBytesAsync(journal))[..40]);

        await scene.First.StartAsync();

        await scene.ExpectBooksAsync(estimates: 2);
    }

    [Fact]
    public async Task A_backup_taken_while_serving_restores_with_equal_balances()
    {
        await using var scene = await Scene.StartAsync(Store.Embedded);
        var (file, data) = (Path.Combine(scene.Deployment.Storage.Folder, "backup.db"), scene.Deployment.DataFolder);
        await Task.WhenAll(Enumerable.Range(0, 50).Select(_ => scene.CallAsync(scene.First)));
        using var holder = scene.First.Client(scene.Key);
        var (key, workshop) = (
            await holder.GetStringAsync("/v1/key"),
            (await scene.Deployment.WorkshopAsync()).ToJsonString()
        );

        using var backup = scene.First.Run("backup", "--to", file);
        Assert.Equal(0, (await backup.EndAsync()).ExitCode);
        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        await scene.First.Program.StopAsync("KILL");
        Directory.Delete(data, recursive: true);
        File.Copy(file, Path.Combine(Directory.CreateDirectory(data).FullName, "minter.db"));
        await scene.First.StartAsync();

        Assert.Equal(
            50 * Scene.CallNanos,
            TestWorkshop.Usd((decimal)(await scene.Deployment.WorkshopAsync())["spent_usd"]!)
        );
        Assert.Equal(
            (key, workshop),
            (await holder.GetStringAsync("/v1/key"), (await scene.Deployment.WorkshopAsync()).ToJsonString())
        );
        Assert.Equal(0, (await scene.Deployment.AuditAsync()).ExitCode);
    }

    [Theory]
    [InlineData(Store.Embedded, "balances.window_spent_nanos is 20020000, and the usage rows give 20020002")]
    [InlineData(Store.Shared, "Redis has 20020000 nano-dollars spent, and the usage rows give 20020002")]
    public async Task The_audit_names_a_difference_and_exits_1(Store store, string difference)
    {
        await using var scene = await Scene.StartAsync(store);
        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        await scene.ExpectAsync(scene.Last, HttpStatusCode.OK);
        await scene.ExpectBooksAsync();
        Assert.Equal(0, (await scene.Deployment.AuditAsync()).ExitCode);

        await scene.Deployment.Database.WriteAsync("test", db =>
            db.Set<UsageRow>()
                .ExecuteUpdateAsync(set => set.SetProperty(row => row.CostNanos, row => row.CostNanos + 1))
        );
        var audit = await scene.Deployment.AuditAsync();

        Assert.Equal(1, audit.ExitCode);
        Assert.Contains(difference, audit.Out, StringComparison.Ordinal);
    }
}
