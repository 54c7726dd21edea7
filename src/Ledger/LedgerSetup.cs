using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using Minter.Ledger.Embedded;
using Minter.Ledger.Holds;
using Minter.Ledger.Minting;
using Minter.Ledger.Networking;
using Minter.Ledger.Notes;
using Minter.Ledger.Prices;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Refusals;
using Minter.Ledger.Shared;
using Minter.Ledger.StoredItems;
using Minter.Ledger.TopUps;
using Minter.Ledger.Turns;
using Minter.Ledger.Upkeep;

namespace Minter.Ledger;

public static class LedgerSetup
{
    /// <summary>
    /// EF Core takes a second to prepare its model, and keeps it for the process. This does that on another core,
    /// without connecting.
    /// </summary>
    public static void WarmUp(bool isShared) =>
        _ = Task.Run(() =>
        {
            using LedgerDb db = isShared
                ? new PostgresDb.ForMigrations().CreateDbContext([])
                : new SqliteDb.ForMigrations().CreateDbContext([]);
            return db.Model;
        });

    /// <summary>
    /// Needs a <see cref="TimeProvider"/> and a workshop catalog. Add it before any hosted service that uses the
    /// database: the schema exists once the ledger has started.
    /// </summary>
    public static IServiceCollection AddLedger(this IServiceCollection services, LedgerOptions options)
    {
        if (options.IsShared)
        {
            services
                .AddSingleton<Database>(_ => new PostgresDatabase(options.Postgres ?? ""))
                .AddSingleton<ILedgerStore, SharedLedger>()
                .AddSingleton<IProviderLoad>(provider => new RedisProviderLoad(
                    (SharedLedger)provider.GetRequiredService<ILedgerStore>(),
                    provider.GetRequiredService<TimeProvider>()
                ))
                .AddSingleton<ITurnBook>(provider => new RedisTurns(
                    (SharedLedger)provider.GetRequiredService<ILedgerStore>()
                ));
        }
        else
        {
            services
                .AddSingleton(_ => new SqliteDatabase(options.DataDirectory))
                .AddSingleton<Database>(provider => provider.GetRequiredService<SqliteDatabase>())
                .AddSingleton<ILedgerStore, EmbeddedLedger>()
                .AddSingleton<IProviderLoad, LocalProviderLoad>()
                .AddSingleton<ITurnBook, LocalTurns>();
        }

        services.TryAddSingleton(Outbound.Direct);
        return services
            .AddSingleton(options)
            .AddSingleton<ILedger>(provider => provider.GetRequiredService<ILedgerStore>())
            .AddSingleton<HoldDesk>()
            .AddSingleton<SeenPriceBook>()
            .AddSingleton(provider => new KeyBook(
                provider.GetRequiredService<Database>(),
                provider.GetRequiredService<ILedgerStore>(),
                keys => keys.ReserveAsync(keys.Workshop),
                provider.GetRequiredService<WorkshopCatalog>(),
                options,
                provider.GetRequiredService<TimeProvider>()
            ))
            .AddSingleton(provider => new RefusalLog(provider.GetRequiredService<Database>()))
            .AddSingleton(provider => new DroppedFieldBook(provider.GetRequiredService<Database>()))
            .AddSingleton(provider => new StoredItemBook(
                provider.GetRequiredService<Database>(),
                provider.GetRequiredService<TimeProvider>()
            ))
            .AddSingleton(provider => new LostNodeBook(
                provider.GetRequiredService<Database>(),
                provider.GetRequiredService<ILedgerStore>() as SharedLedger,
                provider.GetRequiredService<TimeProvider>()
            ))
            .AddSingleton(provider => new Scrubber(
                provider.GetRequiredService<Database>(),
                provider.GetRequiredService<ILedgerStore>(),
                provider.GetRequiredService<TimeProvider>(),
                provider.GetRequiredService<ILogger<Scrubber>>()
            ))
            .AddSingleton<TopUpBook>()
            .AddSingleton<FileHistory>()
            .AddSingleton<RefillRecorder>()
            .AddSingleton<UsageRetention>()
            .AddHostedService<LedgerService>();
    }
}
