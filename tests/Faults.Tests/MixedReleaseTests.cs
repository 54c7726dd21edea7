using System.Net;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Keys;

namespace Minter.Tests.Faults;

/// <summary>Today's build beside the builds of earlier releases.</summary>
public sealed class MixedReleaseTests
{
    private const string First = "502f22f";
    private const string Second = "7ab41ab";
    private const string Third = "1425fca";

    [Theory]
    [InlineData(First, true)]
    [InlineData(Second, false)]
    [InlineData(Third, true)]
    public async Task A_running_node_of_an_earlier_release_is_shut_out_and_stays_out(string commit, bool isPooled)
    {
        using var redis = await PrivateRedis.StartAsync();
        using var bouncer = isPooled ? await PrivatePgBouncer.StartAsync() : null;
        await using var scene = await StartEarlierAsync(commit, setup =>
            setup with
            {
                Redis = redis.Url,
                PostgresForNodes = url => bouncer?.Before(url) ?? url,
            }
        );
        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        var streams = await scene.OpenStreamsAsync(scene.First, 1);

        await scene.Deployment.AddNodeAsync(TestEnvironment.MinterDll);

        await ExpectShutOutAsync(scene);
        await scene.FinishAsync(streams);
        await ExpectGroupLimitToHoldAsync(scene);
        await scene.ExpectBooksAsync(estimates: 1);

        await redis.CommandAsync("flushall");
        await Eventually.TrueAsync(async () => (await scene.CallAsync(scene.Last)).IsSuccessStatusCode);
        await ExpectShutOutAsync(scene);

        await scene.First.Program.StopAsync("KILL");
        using var again = scene.First.Run("serve", "--urls", Loopback.AnyPort);
        await Eventually.TrueAsync(() => again.HasExited);
        Assert.DoesNotContain("Listening", again.Out, StringComparison.Ordinal);
        await scene.ExpectAsync(scene.Last, HttpStatusCode.OK);
    }

    [Fact]
    public async Task A_node_that_was_frozen_through_the_upgrade_wakes_up_shut_out()
    {
        await using var scene = await StartEarlierAsync(First, setup => setup);
        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        await scene.First.Program.SignalAsync("STOP");

        await scene.Deployment.AddNodeAsync(TestEnvironment.MinterDll);
        await scene.First.Program.SignalAsync("CONT");

        await ExpectShutOutAsync(scene);
        await ExpectGroupLimitToHoldAsync(scene);
        await scene.ExpectBooksAsync();
    }

    [Theory]
    [InlineData("config set maxmemory 1", "config set maxmemory 0", "Redis is out of memory")]
    [InlineData("acl setuser default -rename", "acl setuser default +@all", "needs the command RENAME")]
    public async Task A_new_node_that_cannot_use_Redis_migrates_nothing(string fault, string mend, string cause)
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var scene = await StartEarlierAsync(Second, setup => setup with { Redis = redis.Url });
        await redis.CommandAsync(fault.Split(' '));

        using var newer = scene.First.Beside(TestEnvironment.MinterDll).Run("serve", "--urls", Loopback.AnyPort);

        Assert.Contains(cause, (await newer.EndAsync()).Error, StringComparison.Ordinal);
        await redis.CommandAsync(mend.Split(' '));
        await scene.Deployment.MintAsync();
        await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
    }

    private static async Task<Scene> StartEarlierAsync(string commit, Func<DeploymentSetup, DeploymentSetup> adjust)
    {
        var root = TestEnvironment.RepositoryRoot;
        var dll = await RunningProgram.RunAsync(root, Path.Combine(root, "scripts", "build-release"), commit);
        return await Scene.StartAsync(Store.Shared, adjust: setup =>
            adjust(setup) with
            {
                Nodes = 1,
                IsMigrated = false,
                MinterDll = dll.Trim(),
                Variables = new() { ["MINTER_LEASE_SECONDS"] = "5" },
            }
        );
    }

    private static async Task ExpectShutOutAsync(Scene scene)
    {
        await scene.ExpectAsync(scene.First, HttpStatusCode.ServiceUnavailable);
        await Eventually.TrueAsync(async () => !await scene.First.IsReadyAsync());

        using var admin = scene.First.Client(TestMinter.AdminKey);
        using var refused = await admin.PostJsonAsync("/api/v1/keys", """{"workshop":"lab","name":"late"}""");
        Assert.False(refused.IsSuccessStatusCode);
        Assert.False(
            await scene.Deployment.Database.ReadAsync(db => db.Set<KeyRow>().AnyAsync(key => key.Name == "late"))
        );
    }

    private static async Task ExpectGroupLimitToHoldAsync(Scene scene)
    {
        await scene.Deployment.LimitGroupAsync("team", 0.015m);
        var members = await scene.Deployment.MintAsync(3, _ => "team");

        // Whichever node publishes a key again clears this mark.
        await Eventually.TrueAsync(() =>
            scene.Deployment.Database.ReadAsync(db => db.Set<KeyRow>().AllAsync(key => !key.Unpublished))
        );
        var before = scene.Provider.Calls.Count;
        foreach (var member in members)
        {
            foreach (var node in scene.Deployment.Nodes)
            {
                using var client = node.Client(member);
                using var response = await client.ChatAsync(Scene.Plain);
            }
        }

        Assert.InRange(
            scene.Provider.Calls.Skip(before).Sum(call => call.BilledNanos),
            Scene.CallNanos,
            TestWorkshop.Usd(0.015m)
        );
    }
}
