using Microsoft.Extensions.Logging;
using Minter.Ledger.Holds;
using Minter.Ledger.Usage;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>Builds workshops' state in Redis from PostgreSQL: at their first start, and whenever Redis was emptied or restarted.</summary>
internal sealed partial class Rebuild(
    Database database,
    WorkshopCatalog catalog,
    LedgerOptions options,
    TimeProvider time,
    ILogger logger
)
{
    /// <summary>One lock for all workshops. Each lock takes up a connection, and the work under it needs others.</summary>
    public const string Scope = "rebuild";

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>How long nodes get to put back their running holds and latest charges, before they count as lost.</summary>
    private TimeSpan Grace => TimeSpan.FromSeconds(Math.Clamp(options.Lease.TotalSeconds / 2, 2, 5));

    /// <summary>One node does it while the others wait.</summary>
    public Task RunAsync(IReadOnlyList<SharedWorkshop> workshops) =>
        workshops.Count == 0 ? Task.CompletedTask : database.ExclusivelyAsync(Scope, async () =>
            {
                var generation = Random.Shared.NextInt64(1, 1L << 52);
                List<SharedWorkshop> loaded = [];
                try
                {
                    await workshops.FewAtATimeAsync(async workshop =>
                    {
                        if (!(await workshop.Redis.InspectAsync()).IsOpen)
                        {
                            await LoadAsync(workshop, generation);
                            lock (loaded)
                            {
                                loaded.Add(workshop);
                            }
                        }
                    });
                }
                finally
                {
                    // A workshop that cannot be loaded does not keep the others shut.
                    var missingNodes = await WaitForNodesAsync(
                        [.. loaded.Select(workshop => workshop.Redis.Slug)],
                        generation
                    );
                    await loaded.FewAtATimeAsync(workshop =>
                        OpenAsync(workshop, generation, missingNodes.Contains(workshop.Redis.Slug))
                    );
                }

                return true;
            });

    private static IEnumerable<RedisValue> FieldOf(string keyId, RecordedBalance? recorded, long today)
    {
        var spent = recorded?.Balance ?? default;
        var balance = new BalanceRecord(spent.Window, spent.SpentNanos, HeldNanos: 0, spent.LastHeldAt);
        return keyId == UsageTotals.WholeWorkshop
            ? [StateField.Pool, Packer.Pack(balance)]
            :
            [
                StateField.KeyBalance + keyId,
                Packer.Pack(
                    new KeyBalanceRecord
                    {
                        Balance = balance,
                        Day = today,
                        RequestsToday = recorded?.RequestsToday ?? 0,
                    }
                ),
            ];
    }

    private async Task LoadAsync(SharedWorkshop workshop, long generation)
    {
        var redis = workshop.Redis;
        var now = time.GetUtcNow();
        await redis.RecoverAsync("begin", generation);
        await workshop.Drain.BeginGenerationAsync(generation);
        var keyIds = await workshop.Keys.RestoreAsync();

        var today = catalog.TodayOf(redis.Slug, now);
        var balances = (await database.BalancesAsync(redis.Slug, today)).ToDictionary(balance => balance.KeyId);
        // Groups are known from their balances: those in the record, and those that an old snapshot has brought back.
        var groups = (await redis.ScanAsync(StateField.GroupBalance)).Keys.Select(name =>
            GroupRow.AccountPrefix + name
        );
        foreach (
            var ids in keyIds
                .Union([UsageTotals.WholeWorkshop, LostNodeBook.KeyId, .. balances.Keys, .. groups])
                .Chunk(1000)
        )
        {
            await redis.RecoverAsync(
                "load",
                generation,
                ids.SelectMany(id => FieldOf(id, balances.GetValueOrDefault(id), today))
            );
        }

        // An old snapshot brings back holds that have been settled since.
        var holdIds = (await RedisLink.Guard(redis.Db.HashKeysAsync(redis.Holds))).ToStringArray();
        var settled = await database.QueryAsync(
            "SELECT id FROM usage WHERE id = ANY(@ids)",
            row => row.GetString(0),
            ("ids", holdIds)
        );
        await redis.RecoverAsync("count", generation, settled.Select(id => (RedisValue)id));
    }

    /// <summary>Gives the workshops in which some node has not caught up in time.</summary>
    private async Task<List<string>> WaitForNodesAsync(string[] slugs, long generation)
    {
        for (var startedAt = time.GetTimestamp(); ; await Task.Delay(PollInterval, time))
        {
            var behind = await database.QueryAsync(
                "SELECT DISTINCT workshop FROM allowances WHERE workshop = ANY(@slugs) AND generation <> @generation",
                row => row.GetString(0),
                ("slugs", slugs),
                ("generation", generation)
            );
            if (behind.Count == 0 || time.GetElapsedTime(startedAt) >= Grace)
            {
                return behind;
            }
        }
    }

    private async Task OpenAsync(SharedWorkshop workshop, long generation, bool missesNode)
    {
        var slug = workshop.Redis.Slug;
        if (missesNode && await workshop.Estimates.AssumeAsync(generation) is > 0 and var nanos)
        {
            LogAssumed(slug, Nanos.Format(nanos));
        }

        await workshop.Redis.RecoverAsync("open", generation);
        LogRebuilt(slug);
    }

    [LoggerMessage(111, LogLevel.Information, "Built the balances of {Workshop} in Redis from PostgreSQL.")]
    private partial void LogRebuilt(string workshop);

    [LoggerMessage(
        113,
        LogLevel.Warning,
        "A node was away during the rebuild of {Workshop}, which is charged {Amount} as an estimate of what it left unrecorded."
    )]
    private partial void LogAssumed(string workshop, string amount);
}
