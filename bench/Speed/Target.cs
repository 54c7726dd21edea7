using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Minter.Ledger.Usage;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Bench.Speed;

/// <summary>Something to send requests to: the upstream itself, or a gateway before it.</summary>
internal sealed class Target(string name, string url) : IAsyncDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("minter-target-").FullName;
    private Deployment? _deployment;
    private RunningProgram? _program;
    private long _seededRows;
    private long _answered;
    private long _answeredNanos;

    public string Name => name;

    public string ChatUrl => $"{url}/v1/chat/completions";

    public IReadOnlyList<string> Keys { get; private init; } =
    [.. Enumerable.Range(0, 300).Select(index => $"unchecked_{index:d47}")];

    public RunningProgram Program => _deployment?.Nodes[0].Program ?? _program!;

    private (string Name, string Value)[] Headers { get; init; } = [];

    public static Target Direct(string upstream) => new("Upstream alone", upstream);

    public static async Task<Target> YarpAsync(string upstream)
    {
        var url = $"http://127.0.0.1:{Loopback.FreePort()}";
        var program = new RunningProgram(
            "/",
            [],
            "dotnet",
            typeof(Target).Assembly.Location,
            BareYarp.Argument,
            url,
            upstream
        );
        return new("Bare YARP", await program.UrlAsync()) { _program = program };
    }

    public static async Task<Target> PortkeyAsync(string upstream)
    {
        var port = Loopback.FreePort();
        var program = Isolation.Start(
            Path.Combine(TestEnvironment.RepositoryRoot, "bench", "portkey"),
            Path.GetTempPath(),
            ["NODE_ENV=production"],
            [
                "node",
                "--require",
                "./loopback.cjs",
                "node_modules/@portkey-ai/gateway/build/start-server.js",
                "--headless",
                $"--port={port}",
            ]
        );
        await program.PrintedAsync("(Ready)");
        return new("Portkey, no budgets", $"http://127.0.0.1:{port}")
        {
            _program = program,
            Headers = [("x-portkey-provider", "openai"), ("x-portkey-custom-host", $"{upstream}/v1")],
        };
    }

    /// <summary>With a master key, two workers and no database, so that it keeps no budgets.</summary>
    public static async Task<Target> LiteLlmAsync(string upstream)
    {
        const string MasterKey = "sk-master-key";
        var port = Loopback.FreePort();
        var target = new Target("LiteLLM, no budgets", $"http://127.0.0.1:{port}") { Keys = [MasterKey] };
        await File.WriteAllTextAsync(
            Path.Combine(target._folder, "config.yaml"),
            $$"""
            model_list: [{model_name: m, litellm_params: {model: openai/m, api_base: "{{upstream}}/v1", api_key: unchecked} }]
            general_settings: {master_key: {{MasterKey}} }
            """
        );
        target._program = Isolation.Start(
            target._folder,
            target._folder,
            ["LITELLM_LOCAL_MODEL_COST_MAP=True", "LITELLM_LOG=ERROR"],
            [
                Path.Combine(TestEnvironment.CondaPrograms, "litellm", "bin", "python"),
                Path.Combine(AppContext.BaseDirectory, "litellm_proxy.py"),
                $"{port}",
            ]
        );
        await Eventually.TrueAsync(() =>
            target.Program.HasExited || target.Program.Error.Split("startup complete").Length > 2
        );
        return target.Program.HasExited ? throw new InvalidOperationException(target.Program.Error) : target;
    }

    public static async Task<Target> MinterAsync(Plan plan, Store store, string upstream, int keys = 300, int rows = 0)
    {
        var (yaml, secrets) = (YamlFor(upstream), (string[])[]);
        var (seeding, workshop) = (
            new Seeding(keys, rows, TimeSpan.FromHours(1)) { Tokens = InstantUpstream.CallTokens },
            WorkshopReader.Parse(yaml, "lab.yaml").Workshop!
        );
        var deployment = await Deployment.StartAsync(
            new(store, yaml)
            {
                Nodes = 1,
                MinterDll = plan.MinterDll,
                Prepare = async options =>
                    secrets = Array.ConvertAll(
                        await seeding.WriteAsync(options, workshop, TimeProvider.System.GetUtcNow()),
                        key => key.Secret
                    ),
            }
        );
        return new(NameOf(store), deployment.Nodes[0].Url)
        {
            _deployment = deployment,
            Keys = secrets,
            _seededRows = rows,
        };
    }

    /// <summary>Its keys are made over HTTP, since seeding would give the tables a form that an earlier build refuses.</summary>
    public static async Task<Target> BuildAsync(string minterDll, Store store, string upstream)
    {
        var deployment = await Deployment.StartAsync(
            new(store, YamlFor(upstream)) { Nodes = 1, MinterDll = minterDll }
        );
        return new(NameOf(store), deployment.Nodes[0].Url)
        {
            _deployment = deployment,
            Keys = await deployment.MintAsync(300),
        };
    }

    public static string NameOf(Store store) =>
        store == Store.Embedded ? "Minter, embedded" : "Minter, Redis and PostgreSQL";

    /// <summary>Deals the keys out in turn, and gives each group a budget.</summary>
    public async Task FormGroupsAsync(int count)
    {
        using var admin = _deployment!.Nodes[0].Client(TestMinter.AdminKey);
        var keys = (await admin.GetAsync("/api/v1/keys?limit=1000").JsonAsync())["data"]!.AsArray();
        foreach (var (index, key) in keys.Index())
        {
            var group = $"team-{index % count}";
            (
                await admin.PatchAsync($"/api/v1/keys/{key!["id"]}", Http.Json($$"""{"group":"{{group}}"}"""))
            ).EnsureSuccessStatusCode();
            await _deployment.LimitGroupAsync(group, 100_000);
        }
    }

    /// <summary>Runs wrk, with a 1 KB request unless another is given. Only answers of 200 count.</summary>
    public async Task<(double PerSecond, double MedianMilliseconds)> LoadAsync(
        int connections,
        int seconds,
        string? body = null
    )
    {
        await File.WriteAllLinesAsync(Path.Combine(_folder, "keys"), Keys);
        await File.WriteAllTextAsync(Path.Combine(_folder, "body"), body ?? InstantUpstream.Request(1024));
        var printed = await RunningProgram.RunAsync(
            _folder,
            "wrk",
            [
                "-t1",
                $"-c{connections}",
                $"-d{seconds + 1}s",
                "--timeout",
                "10s",
                "-s",
                Path.Combine(AppContext.BaseDirectory, "load.lua"),
                ChatUrl,
                "--",
                $"{seconds}",
                "keys",
                "body",
                .. Headers.SelectMany(header => new[] { header.Name, header.Value }),
            ]
        );
        var result = Array.ConvertAll(
            printed[printed.IndexOf("result ", StringComparison.Ordinal)..].Trim().Split(' ')[1..],
            figure => long.Parse(figure, CultureInfo.InvariantCulture)
        );
        if (result[1] > 0)
        {
            await Console.Error.WriteLineAsync($"{name}: {result[1]} requests failed and are not counted.");
        }

        _answered += result[0];
        _answeredNanos += result[0] * InstantUpstream.NanosOf(body?.Length ?? 1024);
        return ((double)result[0] / seconds, result[2] / 1000.0);
    }

    /// <summary>Throws unless the answer is a 200. The caller reads its body.</summary>
    public async Task<HttpResponseMessage> SendAsync(HttpClient client, int key, byte[] body, long? outputTokens = null)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, ChatUrl)
        {
            Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } },
        };
        foreach (var (header, value) in Headers.Append(("Authorization", $"Bearer {Keys[key % Keys.Count]}")))
        {
            request.Headers.Add(header, value);
        }

        var response = (
            await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead)
        ).EnsureSuccessStatusCode();
        Interlocked.Increment(ref _answered);
        Interlocked.Add(ref _answeredNanos, InstantUpstream.NanosOf(body.Length, outputTokens));
        return response;
    }

    /// <summary>Throws unless the ledger's total is exactly that of the requests that were answered.</summary>
    public async Task<string> CheckLedgerAsync()
    {
        if (_deployment is null)
        {
            return "";
        }

        await Eventually.TrueAsync(async () => (decimal?)(await _deployment.WorkshopAsync())["held_usd"] == 0);
        var (spent, expected) = (
            TestWorkshop.Usd((decimal)(await _deployment.WorkshopAsync())["spent_usd"]!),
            _answeredNanos + (_seededRows * InstantUpstream.CallNanos)
        );
        if (spent != expected)
        {
            throw new InvalidOperationException(
                $"{name}: the ledger has {spent} nano-dollars, and {_answered} answers cost {expected}."
            );
        }

        await Eventually.TrueAsync(async () =>
            await _deployment.Database.ReadAsync(db => db.Set<UsageRow>().SumAsync(row => row.CostNanos)) == expected
        );
        return $"exact for {_answered:N0}";
    }

    public async ValueTask DisposeAsync()
    {
        _program?.Dispose();
        await (_deployment?.DisposeAsync() ?? default);
        Directory.Delete(_folder, recursive: true);
    }

    private static string YamlFor(string upstream) =>
        Deployment.Yaml($"{upstream}/v1", budget: 100_000, cap: 1_000_000);
}

/// <summary>Targets that run side by side, and are stopped together whatever happens.</summary>
internal sealed class Targets : List<Target>, IAsyncDisposable
{
    public async ValueTask DisposeAsync()
    {
        foreach (var target in this)
        {
            await target.DisposeAsync();
        }
    }
}
