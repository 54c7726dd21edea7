using System.Net;
using Microsoft.EntityFrameworkCore;

namespace Minter.Tests.Faults;

public sealed class ConnectionLimitTests
{
    [Theory]
    [InlineData(22, "")]
    [InlineData(100, "ALTER ROLE app CONNECTION LIMIT 12")]
    [InlineData(100, "ALTER DATABASE NAME CONNECTION LIMIT 12")]
    public async Task Two_nodes_share_a_small_server_give_150_claims_150_keys_and_leave_room_for_a_third(
        int maxConnections,
        string limit
    )
    {
        await using var postgres = await PrivatePostgres.StartAsync($"-c max_connections={maxConnections}");
        await using var scene = await StartAsync(postgres, nodes: 2, limit);

        await ExpectKeysAsync(scene, 150);

        await scene.Deployment.AddNodeAsync(TestEnvironment.MinterDll);
        await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
    }

    [Fact]
    public async Task A_crowd_waits_behind_a_pooler_that_takes_few_clients()
    {
        using var bouncer = await PrivatePgBouncer.StartAsync("max_client_conn = 6");
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: setup =>
            setup with
            {
                Nodes = 1,
                PostgresForNodes = bouncer.Before,
            }
        );

        await ExpectKeysAsync(scene, 150);
    }

    [Fact]
    public async Task The_limit_in_the_url_is_kept()
    {
        await using var postgres = await PrivatePostgres.StartAsync();
        await using var scene = await StartAsync(postgres, nodes: 1, options: "connection_limit=10");
        await SlowDownAsync(scene);

        await ExpectPagesAsync(scene, 60);

        // Connections stay open for minutes, so this is the most that there were.
        var open = await scene.Deployment.Database.ReadAsync(db =>
            db.Database.SqlQuery<long>($"SELECT count(*) FROM pg_stat_activity WHERE usename = 'app'").ToListAsync()
        );
        Assert.InRange(open.Single(), 8, 10);
    }

    [Fact]
    public async Task Six_hundred_page_views_wait_their_turn_while_queries_are_slow()
    {
        await using var postgres = await PrivatePostgres.StartAsync();
        await using var scene = await StartAsync(postgres, nodes: 1);
        await SlowDownAsync(scene);

        await ExpectPagesAsync(scene, 600);
    }

    [Fact]
    public async Task With_the_smallest_pool_balances_are_rebuilt_beside_a_crowd()
    {
        using var redis = await PrivateRedis.StartAsync();
        await using var scene = await Scene.StartAsync(Store.Shared, adjust: setup =>
            setup with
            {
                Redis = redis.Url,
                IsMigrated = false,
                PostgresForNodes = url => $"{url}&connection_limit=1",
            }
        );
        await scene.ExpectOnEachNodeAsync(HttpStatusCode.OK);
        using var browser = scene.First.Client();
        var crowd = Task.WhenAll(Enumerable.Range(0, 300).Select(_ => browser.GetAsync("/w/lab")));

        await redis.CommandAsync("flushall");

        await crowd;
        foreach (var node in scene.Deployment.Nodes)
        {
            await Eventually.TrueAsync(async () => (await scene.CallAsync(node)).IsSuccessStatusCode);
        }

        await ExpectKeysAsync(scene, 30);
    }

    /// <summary>The nodes log in as <c>app</c>, since no limit binds a superuser.</summary>
    private static Task<Scene> StartAsync(
        PrivatePostgres postgres,
        int nodes,
        string limit = "",
        string options = ""
    ) =>
        Scene.StartAsync(Store.Shared, adjust: setup =>
            setup with
            {
                Nodes = nodes,
                Postgres = postgres.Url,
                IsMigrated = false,
                PostgresForNodes = url => new UriBuilder(url) { UserName = "app", Query = options }.ToString(),
                Prepare = ledger =>
                    TestStorage.RunAsync(
                        ledger.Postgres!,
                        $"CREATE ROLE app LOGIN; GRANT CREATE ON SCHEMA public TO app; {limit}".Replace(
                            "NAME",
                            new Uri(ledger.Postgres!).Segments[^1],
                            StringComparison.Ordinal
                        )
                    ),
            }
        );

    /// <summary>Each query of the keys then takes a second, and the claim page makes one.</summary>
    private static Task SlowDownAsync(Scene scene) =>
        TestStorage.RunAsync(
            scene.Deployment.Storage.Postgres!,
            """
            ALTER TABLE keys ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
            CREATE POLICY slow ON keys USING ((SELECT pg_sleep(1)::text) = '');
            """
        );

    private static async Task ExpectPagesAsync(Scene scene, int count)
    {
        using var browser = scene.First.Client();
        var pages = await Task.WhenAll(Enumerable.Range(0, count).Select(_ => browser.GetAsync("/w/lab")));
        Assert.Equal(count, pages.Count(page => page.StatusCode == HttpStatusCode.OK));
    }

    private static async Task ExpectKeysAsync(Scene scene, int count)
    {
        var nodes = scene.Deployment.Nodes;
        var code = await Forms.RoomCodeAsync(scene.First.Url, "lab");
        var pages = await Task.WhenAll(
            Enumerable
                .Range(0, count)
                .Select(index => Forms.ClaimAsync(nodes[index % nodes.Count].Url, "lab", code, index))
        );
        Assert.Equal(count, pages.Select(Forms.KeyOn).Distinct().Count());
    }
}
