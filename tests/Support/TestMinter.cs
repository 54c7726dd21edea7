using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Minter.Gateway;
using Minter.Hosting;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Support;

public sealed record TestSetup
{
    public Store Store { get; init; }

    /// <summary>Changes <see cref="TestWorkshop.Create"/>, which already points at the fake provider.</summary>
    public Func<Workshop, Workshop> Workshop { get; init; } = workshop => workshop;

    /// <summary>A <see cref="TestClock"/> unless set.</summary>
    public TimeProvider? Time { get; init; }

    public Dictionary<string, string> Variables { get; init; } = [];

    public string Urls { get; init; } = Loopback.AnyPort;

    public string? PublicUrl { get; init; }

    /// <summary>Another Redis than the one that all tests share.</summary>
    public string? Redis { get; init; }

    public GatewayOptions Gateway { get; init; } = new();

    public Func<LedgerOptions, LedgerOptions> Ledger { get; init; } = options => options;

    public Action<WebApplicationBuilder>? Configure { get; init; }
}

/// <summary>The whole product in this process, on a real port, with real storage and a fake provider.</summary>
public sealed class TestMinter : IAsyncDisposable
{
    public const string AdminKey = "test-admin-key-0123456789abcdef0123456789";
    public const string Secret = "test-secret-0123456789abcdef0123456789";

    private readonly TestSetup _setup;
    private readonly bool _ownsStorage;
    private WebApplication _app = null!;

    private TestMinter(
        TestSetup setup,
        TestStorage storage,
        FakeProvider provider,
        TimeProvider time,
        bool ownsStorage
    ) => (_setup, Storage, Provider, Time, _ownsStorage) = (setup, storage, provider, time, ownsStorage);

    public TestStorage Storage { get; }

    public FakeProvider Provider { get; }

    public TimeProvider Time { get; }

    public TestClock Clock => (TestClock)Time;

    public WorkshopCatalog Catalog { get; } = new();

    public LogCapture Log { get; } = new();

    public string Url => _app.Urls.First();

    public IServiceProvider Services => _app.Services;

    public ILedger Ledger => Get<ILedger>();

    /// <summary>The first workshop. Setting it is like saving its file.</summary>
    public Workshop Workshop
    {
        get => Catalog.Find(TestWorkshop.Slug) ?? Catalog.All[0];
        set => Catalog.Replace(Catalog.All.Where(other => other.Slug != value.Slug).Append(value));
    }

    public static Task<TestMinter> StartAsync(
        Store store = Store.Embedded,
        Func<Workshop, Workshop>? workshop = null
    ) => StartAsync(new TestSetup { Store = store, Workshop = workshop ?? (unchanged => unchanged) });

    public static async Task<TestMinter> StartAsync(TestSetup setup)
    {
        var minter = new TestMinter(
            setup,
            await TestStorage.CreateMigratedAsync(setup.Store, setup.Redis),
            await FakeProvider.StartAsync(),
            setup.Time ?? new TestClock(),
            ownsStorage: true
        );
        minter.Catalog.Replace([setup.Workshop(TestWorkshop.Create(minter.Provider.BaseUrl))]);
        await minter.StartHostAsync(setup.Urls);
        return minter;
    }

    /// <summary>Another node on the same shared store, provider and clock. Dispose it first.</summary>
    public async Task<TestMinter> StartSecondNodeAsync()
    {
        var node = new TestMinter(_setup, Storage, Provider, Time, ownsStorage: false);
        node.Catalog.Replace(Catalog.All);
        await node.StartHostAsync(Loopback.AnyPort);
        return node;
    }

    /// <summary>Stops and starts on the same storage. The port changes unless the setup names one.</summary>
    public async Task RestartAsync(Func<Task>? whileStopped = null)
    {
        await StopHostAsync();
        await (whileStopped?.Invoke() ?? Task.CompletedTask);
        await StartHostAsync(_setup.Urls);
    }

    /// <summary>Takes the tables back to that migration, which drops what later ones added, and starts on them.</summary>
    public Task UpgradeFromAsync(string migration) => RestartAsync(() => Storage.MigrateBackAsync(migration));

    public T Get<T>()
        where T : notnull => Services.GetRequiredService<T>();

    /// <summary>A client that sends this key, if any, as a bearer token.</summary>
    public HttpClient Client(string? key = null) => Http.Client(Url, key);

    public Task<IssuedKey> IssueKeyAsync(Action<KeyRow>? adjust = null) =>
        Get<KeyBook>()
            .ChangeAsync(Workshop, async keys =>
            {
                var issued = await keys.TryIssueAsync("test key")
                    ?? throw new InvalidOperationException("The workshop is full.");
                adjust?.Invoke(issued.Key);
                return issued;
            });

    public Task ChangeKeyAsync(IssuedKey issued, Action<KeyRow> change) =>
        Get<KeyBook>()
            .ChangeAsync(Workshop, async keys =>
            {
                change((await keys.FindAsync(issued.Key.Id))!);
                return true;
            });

    public Task JoinAsync(IssuedKey issued, string? group) =>
        Get<KeyBook>()
            .ChangeAsync(Workshop, async keys =>
            {
                await keys.JoinAsync((await keys.FindAsync(issued.Key.Id))!, group);
                return true;
            });

    public Task LimitGroupAsync(string group, long? nanos) =>
        Get<KeyBook>().ChangeAsync(Workshop, keys => keys.LimitGroupAsync(group, nanos));

    public async Task<GroupStatus> ReadGroupAsync(string name) =>
        (
            await Ledger.ReadGroupsAsync(
                Workshop,
                await Get<Database>()
                    .ReadAsync(db => db.Set<GroupRow>().Where(group => group.Name == name).ToListAsync())
            )
        ).Single();

    public async Task<KeyStatus> ReadKeyAsync(IssuedKey issued) =>
        (await Ledger.ReadKeyAsync(Workshop, issued.Key.Id))!;

    /// <summary>Waits until nothing is held, and gives the workshop as it then stands.</summary>
    public async Task<WorkshopStatus> SettledAsync()
    {
        await Eventually.TrueAsync(async () => (await Ledger.ReadWorkshopAsync(Workshop)).HeldNanos == 0);
        return await Ledger.ReadWorkshopAsync(Workshop);
    }

    /// <summary>Until this many of the key's calls wait, for this reason.</summary>
    public Task WaitingAsync(IssuedKey issued, int calls, WaitReason reason) =>
        Eventually.TrueAsync(async () =>
            (await Get<IProviderLoad>().ReadQueueAsync(Workshop)).ByKey?.GetValueOrDefault(issued.Key.Id)
            == new KeyWaiting(calls, reason)
        );

    /// <summary>Oldest first.</summary>
    public async Task<List<UsageRow>> UsageRowsAsync()
    {
        await Ledger.FlushAsync();
        return await Get<Database>().ReadAsync(db => db.Set<UsageRow>().OrderBy(row => row.Id).ToListAsync());
    }

    public async ValueTask DisposeAsync()
    {
        await StopHostAsync();
        if (_ownsStorage)
        {
            await Provider.DisposeAsync();
            await Storage.DisposeAsync();
        }
    }

    private string? ReadVariable(string name) =>
        _setup.Variables.GetValueOrDefault(name)
        ?? (name == ProviderPreset.Generic.ApiKeyEnv ? TestWorkshop.UpstreamKey : null);

    private async Task StartHostAsync(string urls)
    {
        var settings = new MinterSettings
        {
            Urls = urls,
            Ledger = _setup.Ledger(Storage.Options),
            Gateway = _setup.Gateway,
            Portal = new()
            {
                AdminKeyHash = KeySecret.Hash(AdminKey),
                Secret = Secret,
                PublicUrl = _setup.PublicUrl,
                ReadVariable = ReadVariable,
            },
            ShutdownTimeout = TimeSpan.FromSeconds(3),
            ReadVariable = ReadVariable,
        };
        _app = MinterHost.Build(settings, Catalog, Time, builder =>
        {
            builder.Logging.AddProvider(Log);
            _setup.Configure?.Invoke(builder);
        });
        await _app.StartAsync();
    }

    private async Task StopHostAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }
}
