using System.Collections.Concurrent;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Minter.Ledger.Holds;
using Minter.Ledger.Keys;
using Minter.Ledger.Sql;
using Minter.Ledger.Upkeep;
using Minter.Ledger.Workshops;
using StackExchange.Redis;

namespace Minter.Ledger.Shared;

/// <summary>The store of several nodes: Redis decides, in one script to hold and one to settle, and PostgreSQL keeps the record.</summary>
internal sealed partial class SharedLedger(
    Database database,
    WorkshopCatalog catalog,
    LedgerOptions options,
    TimeProvider time,
    ILogger<SharedLedger> logger
) : ILedgerStore, IDisposable
{
    private const int MaxRecordLookUps = 4;

    private static readonly TimeSpan DatabasePatience = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<string, SharedWorkshop> _workshops = new();

    // Whose a secret is never changes. Whether it still works is decided by every hold.
    private readonly ConcurrentDictionary<string, KeyIdentity> _identities = new();
    private RedisLink? _redis;
    private string _installation = "";
    private int _recordLookUps;
    private IReadOnlyList<string> _risks = [];

    public bool IsReady => _redis is not null && catalog.All.All(workshop => Find(workshop.Slug).Obstacle is null);

    public IReadOnlyList<string> Warnings =>
        [
            .. _workshops
                .Values.Select(workshop => workshop.Obstacle)
                .OfType<string>()
                .Distinct()
                .Select(obstacle => $"Calls are refused. {obstacle}"),
            .. _workshops
                .Where(pair => pair.Value.IsOutdated)
                .Select(pair =>
                    $"Another node has a later version of the workshop file of {pair.Key}, "
                    + "whose caps and models are in force. To use this node's, save it again."
                ),
            .. _risks,
        ];

    public bool CanMissChanges => true;

    public IEnumerable<Chore> Chores =>
        [
            new("look after holds in Redis", TimeSpan.FromMilliseconds(200), WatchAsync),
            new("record usage in PostgreSQL", TimeSpan.FromMilliseconds(500), () =>
                ForEachAsync(workshop => workshop.RecordAsync())
            ),
            new("copy key changes to Redis", TimeSpan.FromSeconds(1), () => MissedChanges.PublishAsync(database, this)),
            new("read the settings of Redis", TimeSpan.FromMinutes(1), CheckSettingsAsync),
        ];

    public async Task StartAsync()
    {
        var migrating = Task.Run(database.MigrateAsync);
        try
        {
            _redis = await RedisLink.ConnectAsync(options.Redis!);
        }
        finally
        {
            await migrating;
        }

        _installation = await Installation.IdentifyAsync(database);
        await CheckSettingsAsync();

        // A workshop whose file is gone may have left holds and usage behind.
        foreach (var slug in await database.SlugsWithKeysAsync())
        {
            var keys = new RedisWorkshop(_redis, _installation, slug);
            if (
                await RedisLink.Guard(keys.Db.KeyExistsAsync(keys.Holds))
                || await RedisLink.Guard(keys.Db.StreamLengthAsync(keys.Usage)) > 0
            )
            {
                Find(slug);
            }
        }

        await ForEachAsync(workshop => workshop.OpenAsync(catalog.Find(workshop.Redis.Slug)));
    }

    public async Task StopAsync()
    {
        await WatchAsync();
        await FlushAsync();
    }

    public ValueTask<KeyIdentity?> IdentifyAsync(string secretHash) =>
        _identities.TryGetValue(secretHash, out var identity) ? new(identity) : new(LookUpAsync(secretHash));

    public async ValueTask<HoldDecision> TryHoldAsync(HoldRequest request) =>
        await (await ReachAsync(request.Workshop)).TryHoldAsync(request);

    public ValueTask<long?> SettleAsync(Hold hold, Charge charge)
    {
        var workshop = Find(hold.Workshop);
        return workshop.Holds.SettleAsync(hold, charge, workshop.CanReachRedis);
    }

    public async ValueTask<KeyStatus?> ReadKeyAsync(Workshop workshop, string keyId)
    {
        var (terms, values) = await (await ReachAsync(workshop)).Redis.ReadAsync(
            StateField.KeyJson + keyId,
            StateField.KeyBalance + keyId
        );
        return values[0].IsNull
            ? null
            : KeyStatus.Of(
                JsonSerializer.Deserialize<KeyRow>((byte[])values[0]!)!,
                terms,
                RedisWorkshop.ReadBalance(values[1]),
                time.GetUtcNow()
            );
    }

    public async ValueTask<IReadOnlyList<KeyStatus>> ReadKeysAsync(Workshop workshop, IReadOnlyList<KeyRow> keys)
    {
        var (terms, balances) = await (await ReachAsync(workshop)).Redis.ReadAsync(
            keys.Select(key => (RedisValue)(StateField.KeyBalance + key.Id))
        );
        var now = time.GetUtcNow();
        return
        [
            .. keys.Zip(balances, (key, balance) => KeyStatus.Of(key, terms, RedisWorkshop.ReadBalance(balance), now)),
        ];
    }

    public async ValueTask<WorkshopStatus> ReadWorkshopAsync(Workshop workshop)
    {
        var (terms, values) = await (await ReachAsync(workshop)).Redis.ReadAsync(StateField.Pool, StateField.Pause);
        var paused = (byte[]?)values[1] is { } pause && new Unpacker(pause).Record<PauseRecord>().IsPaused == 1;
        return WorkshopStatus.Of(terms, RedisWorkshop.ReadBalance(values[0]), paused, time.GetUtcNow());
    }

    public Task FlushAsync() => ForEachAsync(workshop => workshop.Drain.DrainAsync());

    public Task PublishAsync(string slug, IReadOnlyList<KeyRow> keys, WorkshopState? state) =>
        (_workshops.GetValueOrDefault(slug)?.Redis ?? new RedisWorkshop(_redis!, _installation, slug)).PublishAsync(
            keys,
            state
        );

    public void Dispose() => _redis?.Dispose();

    private SharedWorkshop Find(string slug) =>
        _workshops.TryGetValue(slug, out var known)
            ? known
            : _workshops.GetOrAdd(
                slug,
                new SharedWorkshop(new(_redis!, _installation, slug), database, options, time, logger, InspectAllAsync)
            );

    private Task InspectAllAsync() => ForEachAsync(workshop => workshop.Redis.InspectAsync());

    private Task WatchAsync() => ForEachAsync(workshop => workshop.WatchAsync(catalog.Find(workshop.Redis.Slug)));

    private Task ForEachAsync(Func<SharedWorkshop, Task> work) =>
        Task.WhenAll(catalog.All.Select(workshop => workshop.Slug).Union(_workshops.Keys).Select(Find).Select(work));

    private async ValueTask<SharedWorkshop> ReachAsync(Workshop workshop)
    {
        var shared = Find(workshop.Slug);
        if (!shared.CanReachRedis)
        {
            throw new LedgerUnavailableException(RedisLink.Unreachable);
        }

        if (!shared.HasOpened)
        {
            await shared.OpenAsync(workshop);
        }

        await shared.OfferAsync(workshop);
        return shared;
    }

    /// <summary>Redis is asked first, so that a node can learn of a key while PostgreSQL is away.</summary>
    private async Task<KeyIdentity?> LookUpAsync(string secretHash)
    {
        var lookUps = catalog
            .All.Select(async workshop =>
            {
                var (_, values) = await (await ReachAsync(workshop)).Redis.ReadAsync(
                    StateField.KeyOfSecret + secretHash
                );
                return values[0].IsNull ? null : new KeyIdentity(values[0].ToString(), workshop.Slug, secretHash);
            })
            .ToList();
        await foreach (var lookUp in Task.WhenEach(lookUps))
        {
            if (lookUp is { IsCompletedSuccessfully: true, Result: { } found })
            {
                return _identities[secretHash] = found;
            }
        }

        // A key is unknown only once every workshop has said so.
        await Task.WhenAll(lookUps);
        return await LookUpRecordAsync(secretHash) is { } recorded ? _identities[secretHash] = recorded : null;
    }

    /// <summary>
    /// Only improves the refusal, for a replaced secret or a workshop whose file is gone. So it may fail, and a flood
    /// of wrong keys does not get to use up the database's connections.
    /// </summary>
    private async Task<KeyIdentity?> LookUpRecordAsync(string secretHash)
    {
        try
        {
            return Interlocked.Increment(ref _recordLookUps) > MaxRecordLookUps
                ? null
                : await database
                    .ReadAsync(db =>
                        db.Set<KeyRow>()
                            .Where(key => key.SecretHash == secretHash || key.PreviousSecretHash == secretHash)
                            .Select(key => new KeyIdentity(key.Id, key.Workshop, secretHash))
                            .FirstOrDefaultAsync()
                    )
                    .WaitAsync(DatabasePatience, time);
        }
        catch (Exception failure) when (failure is LedgerUnavailableException or TimeoutException)
        {
            return null;
        }
        finally
        {
            Interlocked.Decrement(ref _recordLookUps);
        }
    }

    private async Task CheckSettingsAsync()
    {
        var risks = await _redis!.FindRisksAsync();
        foreach (var risk in risks.Except(_risks))
        {
            LogRisk(risk);
        }

        _risks = risks;
    }

    [LoggerMessage(112, LogLevel.Warning, "{Risk}")]
    private partial void LogRisk(string risk);
}
