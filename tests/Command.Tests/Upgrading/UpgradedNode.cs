using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.RoomCodes;
using Minter.Commands;
using Minter.Hosting;
using Minter.Ledger.Shared;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;
using StackExchange.Redis;

namespace Minter.Tests.Command.Upgrading;

public enum Inheritance
{
    DataFolder,

    /// <summary>Redis has run through the upgrade, so its state is used as it stands.</summary>
    RunningRedis,
    RestartedRedis,
}

/// <summary>Today's code on what a killed release left behind, two minutes later.</summary>
internal sealed class UpgradedNode : IAsyncDisposable
{
    private PrivateRedis? _redis;
    private TestStorage? _storage;
    private Node? _node;

    private UpgradedNode(JsonNode fixture, FakeProvider provider)
    {
        Fixture = fixture;
        Provider = provider;
    }

    /// <summary>The secrets of the event, and what the release last answered.</summary>
    public JsonNode Fixture { get; }

    public FakeProvider Provider { get; }

    public Desk Desk { get; } = new();

    public HttpClient Client(string? key = null) => Http.Client(_node!.LocalUrl, key);

    public Task<string> RoomCodeAsync(string slug) =>
        _node!
            .App.Services.GetRequiredService<RoomCodeBook>()
            .CodeAsync(_node.App.Services.GetRequiredService<WorkshopCatalog>().Find(slug)!);

    /// <summary>A node that is lost together with Redis costs its workshops an estimate. Corrects those to $0, and gives them.</summary>
    public async Task<List<long>> TakeBackLostNodeAsync(string slug)
    {
        using var root = Client($"{Fixture["rootKey"]}");
        await Eventually.TrueAsync(async () => (await root.GetAsync($"/api/v1/workshops/{slug}")).IsSuccessStatusCode);

        var book = _node!.App.Services.GetRequiredService<LostNodeBook>();
        var estimates = await book.EstimatesAsync(slug);
        foreach (var estimate in estimates)
        {
            Assert.True(await book.CorrectAsync(slug, estimate.Id, 0, "test"));
        }

        return estimates.ConvertAll(estimate => estimate.CostNanos);
    }

    public static TheoryData<string, Inheritance> CasesOf(IEnumerable<string> commits)
    {
        TheoryData<string, Inheritance> cases = [];
        foreach (var commit in commits)
        {
            Array.ForEach(Enum.GetValues<Inheritance>(), inheritance => cases.Add(commit, inheritance));
        }

        return cases;
    }

    public static async Task<UpgradedNode> StartAsync(Release release, Inheritance inheritance, string? webhook = null)
    {
        var node = new UpgradedNode(
            release.Json(inheritance == Inheritance.DataFolder ? "embedded.json" : "shared.json"),
            await FakeProvider.StartAsync()
        );
        await (
            inheritance == Inheritance.DataFolder ? node.UnpackAsync(release) : node.RestoreAsync(release, inheritance)
        );
        if (webhook is not null)
        {
            node.Desk.Variables["MINTER_WEBHOOK_URL"] = webhook;
        }

        await node.ServeAsync();
        return node;
    }

    public async ValueTask DisposeAsync()
    {
        await _node!.App.StopAsync();
        await _node.DisposeAsync();
        await Provider.DisposeAsync();
        if (_storage is not null)
        {
            await _storage.DisposeAsync();
        }

        _redis?.Dispose();
        Desk.Dispose();
    }

    private async Task UnpackAsync(Release release)
    {
        await using var archive = new GZipStream(
            File.OpenRead(release.PathOf("data.tar.gz")),
            CompressionMode.Decompress
        );
        await TarFile.ExtractToDirectoryAsync(archive, Desk.Folder, overwriteFiles: false);
    }

    private async Task RestoreAsync(Release release, Inheritance inheritance)
    {
        _redis = await PrivateRedis.StartAsync();
        _storage = await TestStorage.CreateAsync(Store.Shared, _redis.Url);
        Desk.Variables["MINTER_REDIS"] = _redis.Url;
        Desk.Variables["MINTER_POSTGRES"] = _storage.Postgres!;
        await TestStorage.RunAsync(_storage.Postgres!, await File.ReadAllTextAsync(release.PathOf("postgres.sql")));

        await using var connection = await ConnectionMultiplexer.ConnectAsync($"127.0.0.1:{_redis.Port}");
        var runId = Regex.Match(await _redis.CommandAsync("info", "server"), @"run_id:(\w+)").Groups[1].Value;
        foreach (var command in release.Json("redis.json").AsArray())
        {
            var words = Array.ConvertAll($"{command}".Split(' '), Convert.FromHexString);
            if (inheritance == Inheritance.RunningRedis && words[2].AsSpan().SequenceEqual("server"u8))
            {
                words[3] = Encoding.ASCII.GetBytes(runId);
            }

            await connection.GetDatabase().ExecuteAsync(Encoding.ASCII.GetString(words[0]), [.. words[1..]]);
        }
    }

    private async Task ServeAsync()
    {
        Desk.Clock.Set((DateTimeOffset)Fixture["at"]! + TimeSpan.FromMinutes(2));
        foreach (var (name, value) in Fixture["variables"]!.AsObject())
        {
            Desk.Variables[name] = $"{value}";
        }

        var catalog = new WorkshopCatalog();
        catalog.Replace(
            Fixture["workshops"]!
                .AsObject()
                .Select(file =>
                    WorkshopReader
                        .Parse(
                            $"{file.Value}".Replace("PROVIDER", Provider.BaseUrl, StringComparison.Ordinal),
                            $"{file.Key}.yaml"
                        )
                        .Workshop!
                )
        );
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null, null, Desk.Variables, Desk.Clock);
        var environment = new EnvironmentSettings(terminal, Desk.PathOf("data"));
        _node = await Node.StartAsync(
            environment.ForNode(Loopback.AnyPort, NodeSecrets.Load(terminal, environment.Ledger)),
            catalog,
            terminal
        );
    }
}
