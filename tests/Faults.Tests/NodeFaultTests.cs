using System.Net;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Usage;

namespace Minter.Tests.Faults;

public sealed class NodeFaultTests
{
    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_killed_node_forgets_nothing_and_its_holds_become_estimates_once(Store store)
    {
        await using var scene = await Scene.StartAsync(store, adjust: ShortLease);
        await scene.OpenStreamsAsync(scene.First, 5);
        for (var count = 0; count < 20; count++)
        {
            await scene.ExpectAsync(scene.First, HttpStatusCode.OK);
        }

        await scene.First.Program.StopAsync("KILL");

        // With the shared store the other node does it, by lease.
        await (store == Store.Embedded ? scene.First.StartAsync() : Task.CompletedTask);
        await scene.ExpectBooksAsync(estimates: 5);
        await scene.First.StartAsync();
        await scene.ExpectBooksAsync(estimates: 5);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task A_killed_node_charges_nothing_for_the_calls_that_were_waiting(Store store)
    {
        await using var provider = await FakeProvider.StartAsync();
        using var answers = new HeldAnswers(provider);
        var yaml = Deployment.Yaml(provider.BaseUrl, budget: 0.3m) + "\n  provider_limit: {concurrent: 1}";
        await using var deployment = await Deployment.StartAsync(
            ShortLease(new(store, yaml) { IsMigrated = true, Nodes = 1 })
        );
        var node = deployment.Nodes[0];
        var calls = Array.ConvertAll(await deployment.MintAsync(10), key => node.Client(key).ChatAsync());
        using var admin = node.Client(TestMinter.AdminKey);
        await Eventually.TrueAsync(async () =>
            (await admin.GetStringAsync("/metrics"))
                .Split('\n')
                .Any(line =>
                    line.StartsWith("minter_queue_waiting{", StringComparison.Ordinal)
                    && line.Contains("} 9", StringComparison.Ordinal)
                )
        );
        await answers.ReachedAsync(1);

        await node.Program.StopAsync("KILL");
        await Assert.ThrowsAsync<HttpRequestException>(() => Task.WhenAll(calls));
        await node.StartAsync();

        Assert.Equal(Outcome.Estimated, Assert.Single(await deployment.SettledRowsAsync()).Outcome);
        answers.Release();
    }

    [Fact]
    public async Task A_live_stream_outlasts_its_lease_and_a_late_settlement_corrects_an_estimate()
    {
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: ShortLease);
        var (frozen, live) = (
            await scene.OpenStreamsAsync(scene.First, 2),
            await scene.OpenStreamsAsync(scene.Last, 3)
        );
        Task<int> EstimatesAsync() =>
            scene.Deployment.Database.ReadAsync(db =>
                db.Set<UsageRow>().CountAsync(row => row.Outcome == Outcome.Estimated)
            );
        await Task.Delay(TimeSpan.FromSeconds(7));
        Assert.Equal(0, await EstimatesAsync());

        await scene.First.Program.SignalAsync("STOP");
        await Eventually.TrueAsync(async () => await EstimatesAsync() == 2);
        await scene.First.Program.SignalAsync("CONT");
        await scene.FinishAsync([.. frozen, .. live]);

        await scene.ExpectBooksAsync();
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task On_SIGTERM_a_node_stops_being_ready_finishes_its_streams_and_flushes_the_record(Store store)
    {
        await using var scene = await Scene.StartAsync(store);
        var streams = await scene.OpenStreamsAsync(scene.First, 5);
        streams[0].Dispose();

        await Task.WhenAll(scene.Deployment.Nodes.Select(node => node.Program.SignalAsync("TERM")));
        await Eventually.TrueAsync(async () => !await scene.First.IsReadyAsync());
        await scene.FinishAsync(streams[1..]);

        Assert.Equal(0, (await scene.First.Program.EndAsync()).ExitCode);
        Assert.Equal(
            Enumerable.Repeat(Scene.CallNanos, 5),
            await scene.Deployment.Database.ReadAsync(db =>
                db.Set<UsageRow>().Select(row => row.CostNanos).ToListAsync()
            )
        );
    }

    [Fact]
    public async Task Where_nodes_hold_different_files_the_one_saved_last_is_in_force_on_all()
    {
        await using var scene = await Scene.StartAsync(Store.Shared);
        async Task ExpectCapAsync(decimal cap, HttpStatusCode status)
        {
            await Eventually.TrueAsync(async () =>
                (decimal?)(await scene.Deployment.WorkshopAsync())["cap_usd"] == cap
            );
            for (var round = 0; round < 15; round++)
            {
                await scene.ExpectOnEachNodeAsync(status);
                await Task.Delay(100);
            }
        }

        scene.First.Save(Deployment.Yaml(scene.Provider.BaseUrl, cap: 0));
        await ExpectCapAsync(0, HttpStatusCode.PaymentRequired);
        await scene.Last.StartAsync();
        await ExpectCapAsync(0, HttpStatusCode.PaymentRequired);
        scene.Last.Save(Deployment.Yaml(scene.Provider.BaseUrl, cap: 50));
        await ExpectCapAsync(50, HttpStatusCode.OK);
    }

    [Fact]
    public async Task A_provider_that_hangs_resets_or_never_ends_costs_its_hold_on_every_node()
    {
        Dictionary<string, string> timeouts = new()
        {
            ["MINTER_UPSTREAM_TIMEOUT_SECONDS"] = "3",
            ["MINTER_REQUEST_TIMEOUT_SECONDS"] = "6",
            ["MINTER_CALLER_STALL_SECONDS"] = "1",
        };
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: setup =>
            setup with
            {
                Variables = timeouts,
            }
        );
        var chunk = $$$"""{"choices":[{"delta":{"content":"{{{new string('x', 20_000)}}}"}}]}""";
        scene.Provider.Answer = async call =>
        {
            call.Bill();
            var behaviour = call.User;
            while (behaviour == "slow" && !call.Http.RequestAborted.IsCancellationRequested)
            {
                await call.EventAsync(chunk);
                await Task.Delay(2);
            }

            await Task.Delay(behaviour == "hang" ? Timeout.Infinite : 0, call.Http.RequestAborted);
            call.Http.Abort();
        };

        await Task.WhenAll(
            scene.Deployment.Nodes.Select(async node =>
            {
                using var unread = (await scene.OpenStreamsAsync(node, 1))[0];
                using var client = node.Client(scene.Key);
                Assert.Equal(HttpStatusCode.BadGateway, (await scene.CallAsync(node)).StatusCode);
                Assert.Equal(
                    HttpStatusCode.GatewayTimeout,
                    (await client.ChatAsync("""{"model":"m","user":"hang"}""")).StatusCode
                );
                await scene.Deployment.SettledRowsAsync();
            })
        );

        await scene.ExpectBooksAsync(estimates: 6);
    }

    private static DeploymentSetup ShortLease(DeploymentSetup setup) =>
        setup with
        {
            Variables = new() { ["MINTER_LEASE_SECONDS"] = "5" },
        };
}
