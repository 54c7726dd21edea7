using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Minter.Ledger;
using Minter.Ledger.Sql;
using Npgsql;

namespace Minter.Tests.Support;

public enum Store
{
    Embedded,
    Shared,
}

/// <summary>An empty data folder, and for the shared store an empty database. Redis keys are named after the database.</summary>
public sealed class TestStorage : IAsyncDisposable
{
    private readonly string _name = $"minter_{Guid.NewGuid():N}";
    private static readonly Lazy<Task<TestStorage>> EmbeddedTemplate = new(() => MakeTemplateAsync(Store.Embedded));
    private static readonly Lazy<Task<TestStorage>> SharedTemplate = new(() => MakeTemplateAsync(Store.Shared));

    private string? _server;

    private TestStorage() { }

    public string Folder { get; } = Directory.CreateTempSubdirectory("minter-test-").FullName;

    public string? Redis { get; private set; }

    public string? Postgres { get; private set; }

    public LedgerOptions Options =>
        new()
        {
            DataDirectory = Folder,
            Redis = Redis,
            Postgres = Postgres,
        };

    /// <summary>With the tables and no rows. Copying them is much quicker than migrating for every test.</summary>
    public static async Task<TestStorage> CreateMigratedAsync(Store store, string? redis = null)
    {
        var template = await (store == Store.Shared ? SharedTemplate : EmbeddedTemplate).Value;
        var storage = await CreateAsync(store, redis, null, template._name);
        foreach (var file in Directory.GetFiles(template.Folder))
        {
            File.Copy(file, Path.Combine(storage.Folder, Path.GetFileName(file)));
        }

        return storage;
    }

    public static Task<TestStorage> CreateAsync(Store store, string? redis = null, string? postgres = null) =>
        CreateAsync(store, redis, postgres, "template1");

    public async Task MigrateAsync()
    {
        await using var services = new ServiceCollection().AddLedger(Options).BuildServiceProvider();
        await services.GetRequiredService<Database>().MigrateAsync();
    }

    public async Task MigrateBackAsync(string migration)
    {
        await using var services = new ServiceCollection().AddLedger(Options).BuildServiceProvider();
        var pending = await services
            .GetRequiredService<Database>()
            .ReadAsync(async db =>
            {
                await db.Database.MigrateAsync(migration);
                return await db.Database.GetPendingMigrationsAsync();
            });
        if (!pending.Any())
        {
            throw new InvalidOperationException($"No migration follows {migration}.");
        }
    }

    private static async Task<TestStorage> MakeTemplateAsync(Store store)
    {
        var template = await CreateAsync(store);
        await template.MigrateAsync();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Directory.Delete(template.Folder, recursive: true);
        return template;
    }

    private static async Task<TestStorage> CreateAsync(Store store, string? redis, string? postgres, string template)
    {
        var storage = new TestStorage();
        if (store == Store.Shared)
        {
            storage._server = postgres ?? TestEnvironment.Postgres;
            await RunAsync(storage._server, $"CREATE DATABASE {storage._name} TEMPLATE {template}");
            // The servers that all tests share never fail, but on a busy machine they can be late.
            storage.Redis = redis ?? $"{new Uri(TestEnvironment.Redis).Authority},asyncTimeout=30000";
            storage.Postgres = new UriBuilder(storage._server)
            {
                Path = storage._name,
                Query = postgres is null ? "connect_timeout=60" : "",
            }.ToString();
        }

        return storage;
    }

    public async ValueTask DisposeAsync()
    {
        Directory.Delete(Folder, recursive: true);
        if (_server is not null && _server == Environment.GetEnvironmentVariable("MINTER_TEST_POSTGRES"))
        {
            await RunAsync(_server, $"DROP DATABASE {_name} WITH (FORCE)");
        }
    }

    public static async Task RunAsync(string database, string sql)
    {
        var url = new Uri(database);
        await using var connection = new NpgsqlConnection(
            $"Host={url.Host};Port={url.Port};Username={url.UserInfo};Database={url.AbsolutePath[1..]};Pooling=false;GSS "
                + "Encryption Mode=Disable"
        );
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }
}
