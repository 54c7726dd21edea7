using System.Net;
using Microsoft.EntityFrameworkCore;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Faults;

/// <summary>A Redis that answers, and yet takes no hold.</summary>
public sealed class ManagedRedisTests
{
    [Theory]
    [InlineData("demoted")]
    [InlineData("demoted, and writable")]
    [InlineData("frozen")]
    public async Task After_a_switchover_behind_one_name_the_new_primary_serves_and_the_budget_holds(string oldPrimary)
    {
        using PrivateRedis old = await PrivateRedis.StartAsync("--repl-diskless-sync-delay", "0"),
            next =
                await PrivateRedis.StartAsync(
                    "--repl-diskless-sync-delay",
                    "0",
                    "--replicaof",
                    "127.0.0.1",
                    $"{old.Port}"
                );
        using var name = new LossyProxy(old.Port);
        await using var scene = await Scene.StartAsync(Store.Shared, budget: 0.2m, setup =>
            setup with
            {
                Redis = $"127.0.0.1:{name.Port}",
            }
        );
        using var organizer = await scene.OrganizerAsync();
        await Eventually.TrueAsync(async () =>
            (await next.CommandAsync("keys", "*:state")).Contains("lab", StringComparison.Ordinal)
        );
        await next.CommandAsync("replicaof", "no", "one");
        await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
        var streams = await scene.OpenStreamsAsync(scene.First, 2);

        if (oldPrimary == "frozen")
        {
            await old.Server.SignalAsync("STOP");
            await scene.ExpectRefusalAsync(organizer, "cannot reach Redis");
        }
        else
        {
            await old.CommandAsync("config", "set", "replica-read-only", oldPrimary == "demoted" ? "yes" : "no");
            await old.CommandAsync("replicaof", "127.0.0.1", $"{next.Port}");
            await scene.ExpectRefusalAsync(organizer, "no longer the primary");
        }

        name.ServerPort = next.Port;

        await Task.WhenAll(scene.First.ReadyAsync(), scene.Last.ReadyAsync());
        await scene.FinishAsync(streams);
        await scene.SpendTheRestAsync();
        Assert.InRange(scene.Provider.BillNanos, Usd(0.19m), Usd(0.2m));
        Assert.DoesNotContain(
            "Calls through Minter are refused.",
            await Scene.DashboardAsync(organizer),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task Busy_and_idle_nodes_on_a_primary_which_nobody_demoted_follow_the_other()
    {
        using PrivateRedis old = await PrivateRedis.StartAsync(),
            next = await PrivateRedis.StartAsync();
        using var name = new LossyProxy(old.Port);
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: setup =>
            setup with
            {
                Nodes = 3,
                Redis = $"127.0.0.1:{name.Port}",
            }
        );
        name.ServerPort = next.Port;
        await scene.Last.Program.StopAsync("TERM");
        await scene.Last.StartAsync();
        await scene.Last.ReadyAsync();
        Task<List<long>> GenerationsAsync() =>
            scene.Deployment.Database.ReadAsync(db =>
                db.Database.SqlQuery<long>($"SELECT generation FROM generations").ToListAsync()
            );
        var rebuiltOnNext = await GenerationsAsync();

        await Eventually.TrueAsync(async () =>
        {
            using var call = await scene.CallAsync(scene.First);
            return (await old.CommandAsync("client", "list")).Contains("name=minter", StringComparison.Ordinal)
                is false;
        });

        await Task.WhenAll(scene.Deployment.Nodes.Select(node => node.ReadyAsync()));
        Assert.Equal(rebuiltOnNext, await GenerationsAsync());
        await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
        await Eventually.TrueAsync(async () =>
            Usd((decimal)(await scene.Deployment.WorkshopAsync())["spent_usd"]!) == scene.Provider.BillNanos
        );
    }

    [Fact]
    public async Task A_Redis_that_takes_no_writes_shows_on_idle_nodes_with_its_cause_until_it_does()
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: setup => setup with { Redis = redis.Url });
        using var organizer = await scene.OrganizerAsync();
        (string Start, string End, string Cause)[] faults =
        [
            ("config set maxmemory 1", "config set maxmemory 0", "out of memory"),
            ("config set min-replicas-to-write 1", "config set min-replicas-to-write 0", "too few replicas"),
            ("acl setuser default -hsetnx", "acl setuser default +@all", "may not use"),
            ("acl setuser default -evalsha", "acl setuser default +@all", "may not use EVALSHA"),
        ];

        foreach (var (start, end, cause) in faults)
        {
            var streams = await scene.OpenStreamsAsync(scene.First, 1);
            await redis.CommandAsync(start.Split(' '));
            await scene.ExpectRefusalAsync(organizer, cause);
            await scene.FinishAsync(streams);

            await redis.CommandAsync(end.Split(' '));
            await Task.WhenAll(scene.First.ReadyAsync(), scene.Last.ReadyAsync());
            await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
            await scene.ExpectBooksAsync();
        }
    }
}
