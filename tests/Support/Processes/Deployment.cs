using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger;
using Minter.Ledger.Money;
using Minter.Ledger.Reconciling;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;

namespace Minter.Tests.Support;

public sealed record DeploymentSetup(Store Store, string Yaml)
{
    public int Nodes { get; init; } = Store == Store.Shared ? 2 : 1;

    public string? Redis { get; init; }

    public string? Postgres { get; init; }

    /// <summary>Makes the nodes' <c>MINTER_POSTGRES</c> of the database's URL.</summary>
    public Func<string, string> PostgresForNodes { get; init; } = url => url;

    /// <summary>Another data folder than a fresh temporary one.</summary>
    public string? DataFolder { get; init; }

    /// <summary>Whether the nodes find tables, instead of making them together as at a first start.</summary>
    public bool IsMigrated { get; init; }

    /// <summary>Runs on the empty storage, before any node starts.</summary>
    public Func<LedgerOptions, Task> Prepare { get; init; } = _ => Task.CompletedTask;

    public string MinterDll { get; init; } = TestEnvironment.MinterDll;

    public Dictionary<string, string> Variables { get; init; } = [];
}

/// <summary>Minter as an organizer runs it: real processes, reached only over HTTP and by their commands.</summary>
public sealed class Deployment : IAsyncDisposable
{
    private readonly ServiceProvider _record;

    private Deployment(TestStorage storage, string dataFolder, ServedNode[] nodes)
    {
        (Storage, DataFolder, Nodes) = (storage, dataFolder, nodes);
        _record = Record(storage.Options with { DataDirectory = dataFolder });
    }

    public TestStorage Storage { get; }

    public string DataFolder { get; }

    public IReadOnlyList<ServedNode> Nodes { get; private set; }

    public Database Database => _record.GetRequiredService<Database>();

    /// <summary>The workshop <c>lab</c>, with the model <c>m</c> at $1 in and $10 out per million tokens.</summary>
    public static string Yaml(
        string baseUrl,
        decimal budget = 2,
        decimal cap = 100,
        string modelFields = "",
        int concurrent = 10_000
    ) =>
        FormattableString.Invariant(
            $$"""
            slug: lab
            name: Agents lab
            upstream:
              base_url: {{baseUrl}}
              budget_usd: {{budget}}
              rate_limit: {rpm: 100000000, concurrent: {{concurrent}}}
              models:
                - {id: m, price_in_per_mtok: 1, price_out_per_mtok: 10, {{modelFields}}}
              guardrail: {cap_usd: {{cap}}}
            """
        );

    /// <summary>All nodes start at once.</summary>
    public static async Task<Deployment> StartAsync(DeploymentSetup setup)
    {
        var storage = await TestStorage.CreateAsync(setup.Store, setup.Redis, setup.Postgres);
        Dictionary<string, string> variables = new(setup.Variables)
        {
            ["MINTER_ADMIN_KEY"] = TestMinter.AdminKey,
            ["MINTER_SECRET"] = TestMinter.Secret,
            ["MINTER_REDIS"] = storage.Redis ?? "",
            ["MINTER_POSTGRES"] = setup.PostgresForNodes(storage.Postgres ?? ""),
            ["UPSTREAM_API_KEY"] = TestWorkshop.UpstreamKey,
        };
        var data = setup.DataFolder ?? Path.Combine(storage.Folder, "data");
        var deployment = new Deployment(
            storage,
            data,
            [
                .. Enumerable
                    .Range(0, setup.Nodes)
                    .Select(index => new ServedNode(
                        Path.Combine(storage.Folder, $"node-{index}"),
                        data,
                        variables,
                        setup.MinterDll
                    )),
            ]
        );
        try
        {
            if (setup.IsMigrated)
            {
                Directory.CreateDirectory(data);
                await using var once = Record(storage.Options with { DataDirectory = data });
                await once.GetRequiredService<Database>().MigrateAsync();
            }

            await setup.Prepare(storage.Options with { DataDirectory = data });
            await Task.WhenAll(
                deployment.Nodes.Select(node =>
                {
                    node.Save(setup.Yaml);
                    return node.StartAsync();
                })
            );
            return deployment;
        }
        catch
        {
            await deployment.DisposeAsync();
            throw;
        }
    }

    /// <summary>Starts one more node beside the others. It is then the last.</summary>
    public Task AddNodeAsync(string minterDll)
    {
        Nodes = [.. Nodes, Nodes[0].Beside(minterDll)];
        return Nodes[^1].StartAsync();
    }

    /// <summary>Asks the last node, so that a test can break the first.</summary>
    public async Task<HttpResponseMessage> AdminAsync(string path, string? json = null)
    {
        using var admin = Nodes[^1].Client(TestMinter.AdminKey);
        return await (json is null ? admin.GetAsync(path) : admin.PostJsonAsync(path, json));
    }

    /// <summary>Gives the secrets.</summary>
    public async Task<string[]> MintAsync(int count, Func<int, string?>? groupOf = null)
    {
        using var admin = Nodes[^1].Client(TestMinter.AdminKey);
        var secrets = new string[count];
        await Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (index, _) =>
        {
            var group = groupOf?.Invoke(index) is { } name ? $",\"group\":\"{name}\"" : "";
            Task<HttpResponseMessage> CreateAsync() =>
                admin.PostJsonAsync("/api/v1/keys", $$"""{"workshop":"lab","name":"key {{index}}"{{group}}}""");
            var response = await CreateAsync();

            // An admin key makes only so many keys a minute.
            while (
                response
                    is { StatusCode: System.Net.HttpStatusCode.TooManyRequests, Headers.RetryAfter.Delta: { } wait }
            )
            {
                await Task.Delay(wait, CancellationToken.None);
                response = await CreateAsync();
            }

            secrets[index] = (string?)(await response.JsonAsync())["key"]
                ?? throw new InvalidOperationException($"No key was made: {await response.JsonAsync()}");
        });
        return secrets;
    }

    public async Task<string> MintAsync() => (await MintAsync(1))[0];

    public async Task LimitGroupAsync(string group, decimal dollars)
    {
        using var admin = Nodes[^1].Client(TestMinter.AdminKey);
        using var limit = Http.Json(FormattableString.Invariant($$"""{"limit_usd":{{dollars}}}"""));
        (await admin.PutAsync($"/api/v1/workshops/lab/groups/{group}", limit)).EnsureSuccessStatusCode();
    }

    public Task<JsonNode> WorkshopAsync() => AdminAsync("/api/v1/workshops/lab").JsonAsync();

    /// <summary>Sends the dashboard's form for a lost node's estimate. False unless the page says that it was saved.</summary>
    public async Task<bool> TryCorrectEstimateAsync(string id, long nanos)
    {
        using var browser = Nodes[^1].Client();
        await browser.SubmitAsync("/admin/sign-in", ("key", TestMinter.AdminKey));
        using var answer = await browser.SendFormAsync(
            await browser.OpenAsync("/admin/w/lab/controls"),
            $"/admin/w/lab/estimates/{id}",
            ("amount", Nanos.FormatExact(nanos))
        );
        return answer.Headers.Location is { } next
            && (await browser.OpenAsync(next.OriginalString)).Contains(
                "The lost node is charged",
                StringComparison.Ordinal
            );
    }

    /// <summary>Waits until nothing is held and the record has all that was spent. Gives its rows, oldest first.</summary>
    public async Task<List<UsageRow>> SettledRowsAsync()
    {
        await Eventually.TrueAsync(async () =>
            await WorkshopAsync() is var workshop
            && (decimal?)workshop["held_usd"] == 0
            && TestWorkshop.Usd((decimal)workshop["spent_usd"]!)
                == await Database.ReadAsync(db => db.Set<UsageRow>().SumAsync(row => row.CostNanos))
        );
        return await Database.ReadAsync(db => db.Set<UsageRow>().OrderBy(row => row.Id).ToListAsync());
    }

    /// <summary>What <c>minter audit</c> would name, without the start of another process.</summary>
    public async Task<List<string>> DifferencesAsync() =>
        [
            .. (await Reconciliation.RunAsync(Storage.Options with { DataDirectory = DataFolder })).SelectMany(
                workshop => workshop.Differences
            ),
        ];

    public async Task<Ended> AuditAsync()
    {
        using var audit = Nodes[^1].Run("audit");
        return await audit.EndAsync();
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var node in Nodes)
        {
            node.Dispose();
        }

        await _record.DisposeAsync();
        await Storage.DisposeAsync();
    }

    private static ServiceProvider Record(LedgerOptions options) =>
        new ServiceCollection().AddLedger(options).BuildServiceProvider();
}
