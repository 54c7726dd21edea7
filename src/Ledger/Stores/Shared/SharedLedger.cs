using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Minter.Ledger.Holds;
using Minter.Ledger.Upkeep;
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

    private readonly Identities _identities = new();
    private readonly FormatGuard _format = new(database);
    private readonly Rebuild _rebuild = new(database, catalog, options, time, logger);
    private Dictionary<string, Workshop> _atStart = [];
    private List<string> _usedAtStart = [];
    private IReadOnlyList<string> _estimates = [];
    private RedisLink? _redis;
    private string _installation = "";
    private int _recordLookUps;
    private IReadOnlyList<string> _risks = [];

    public bool IsReady =>
        _redis is not null
        && _format.Obstacle is null
        && catalog.All.All(workshop => Find(workshop.Slug).Obstacle is null);

    public IReadOnlyList<string> Warnings =>
        [
            .. _workshops
                .Values.Select(workshop => _format.Obstacle ?? workshop.Obstacle)
                .OfType<string>()
                .Distinct()
                .Select(obstacle => $"{LedgerUnavailableException.StopsCalls} {obstacle}"),
            .. _workshops
                .Where(pair => pair.Value.File.IsIgnored)
                .Select(pair =>
                    $"The caps and models in force for {pair.Key} are those of a later version of its "
                    + "workshop file, from another node or an earlier start. To use this node's, save it again."
                ),
            .. _estimates,
            .. _risks,
        ];

    public bool CanMissChanges => true;

    public IEnumerable<Chore> Chores =>
        [
            new("look after holds in Redis", TimeSpan.FromMilliseconds(200), WatchAsync),
            new("record usage in PostgreSQL", TimeSpan.FromMilliseconds(500), FlushAsync),
            new("rebuild balances from PostgreSQL", TimeSpan.FromMilliseconds(200), () => RebuildAsync(All)),
            new("record what this node may spend", TimeSpan.FromMilliseconds(200), Allowances.KeepAsync),
            new("account for other nodes", TimeSpan.FromSeconds(2), AccountForNodesAsync),
            new("copy key changes to Redis", TimeSpan.FromSeconds(1), PublishMissedAsync),
            new("compare the keys in Redis with the record", TimeSpan.FromMinutes(1), () =>
                All.FewAtATimeAsync(workshop => workshop.Keys.RestoreAsync())
            )
            {
                RunsAtStart = true,
            },
            new("use the database's format", TimeSpan.FromSeconds(1), _format.WatchAsync),
            new("fit its connections to PostgreSQL's limits", TimeSpan.FromSeconds(2), database.FitPoolAsync)
            {
                RunsAtStart = true,
            },
            new("connect to Redis anew", TimeSpan.FromSeconds(1), () =>
                _redis!.ReconnectWhileAsync(() => _workshops.Values.Any(workshop => !workshop.CanReachRedis))
            ),
            new("read the settings of Redis", TimeSpan.FromMinutes(1), CheckSettingsAsync),
        ];

    private IEnumerable<SharedWorkshop> All =>
        catalog.All.Select(workshop => workshop.Slug).Union(_workshops.Keys).Select(Find);

    private NodeAllowances Allowances => field ??= new(() => _workshops.Values, database, catalog, options, time);

    private SilentNodes SilentNodes => field ??= new(Find, database, options, time);

    public async Task StartAsync()
    {
        _atStart = catalog.All.ToDictionary(workshop => workshop.Slug, workshop => workshop.AsFiled());
        var isMigrated = Task.Run(database.IsMigratedAsync);
        try
        {
            _redis = await RedisLink.ConnectAsync(options);
        }
        finally
        {
            await isMigrated;
        }

        if (!await isMigrated)
        {
            await _format.RequireRedisAsync(_redis);
            await database.MigrateAsync();
        }

        _installation = await Installation.IdentifyAsync(database);
        (await database.WorkshopStatesAsync()).ForEach(catalog.Take);
        _usedAtStart = await database.SlugsWithUsageAsync();
        var slugsWithKeys = await database.SlugsWithKeysAsync();
        await _format.InheritAsync(slugsWithKeys.Union(_atStart.Keys).Select(RedisOf));
        await CheckSettingsAsync();

        // A workshop whose file is gone may have left holds and usage behind.
        foreach (var slug in slugsWithKeys)
        {
            var keys = RedisOf(slug);
            if (
                await RedisLink.Guard(keys.Db.KeyExistsAsync(keys.Holds))
                || await RedisLink.Guard(keys.Db.StreamLengthAsync(keys.Usage)) > 0
            )
            {
                Find(slug);
            }
        }

        await WatchAsync();
        await RebuildAsync(All);
        await WatchAsync();
        await Allowances.KeepAsync();
    }

    public async Task StopAsync()
    {
        await WatchAsync();
        await FlushAsync();
        await WatchAsync();
        await Allowances.GiveUpAsync();
    }

    public ValueTask<KeyIdentity?> IdentifyAsync(string secretHash) =>
        _identities.Find(secretHash) is { } identity ? new(identity) : new(LookUpAsync(secretHash));

    public async ValueTask<HoldDecision> TryHoldAsync(HoldRequest request) =>
        await (await ReachAsync(request.Workshop)).TryHoldAsync(request);

    public ValueTask<long?> SettleAsync(Hold hold, Charge charge)
    {
        var workshop = Find(hold.Workshop);
        return workshop.Holds.SettleAsync(hold, charge, workshop.CanReachRedis);
    }

    public async ValueTask<KeyStatus?> ReadKeyAsync(Workshop workshop, string keyId) =>
        await (await ReachAsync(workshop)).Redis.ReadKeyAsync(keyId, time.GetUtcNow());

    public async ValueTask<IReadOnlyList<KeyStatus>> ReadKeysAsync(Workshop workshop, IReadOnlyList<KeyRow> keys)
    {
        var groups = keys.Select(key => key.GroupAccount).OfType<string>().Distinct().ToList();
        var (terms, values) = await (await ReachAsync(workshop)).Redis.ReadAsync([
            .. keys.Select(key => StateField.KeyBalance + key.Id),
            .. groups.Select(name => StateField.GroupBalance + name),
        ]);
        var balances = Array.ConvertAll(values, RedisWorkshop.ReadBalance);
        var now = time.GetUtcNow();
        var ofGroup = groups.Zip(balances[keys.Count..]).ToDictionary();
        return
        [
            .. keys.Zip(balances, (key, balance) =>
                KeyStatus.Of(key, terms, balance, ofGroup.GetValueOrDefault(key.GroupAccount ?? ""), now)
            ),
        ];
    }

    public async ValueTask<IReadOnlyList<GroupStatus>> ReadGroupsAsync(
        Workshop workshop,
        IReadOnlyList<GroupRow> groups
    )
    {
        var (terms, balances) = await (await ReachAsync(workshop)).Redis.ReadAsync(
            groups.Select(group => (RedisValue)(StateField.GroupBalance + group.Account))
        );
        var now = time.GetUtcNow();
        return
        [
            .. groups.Zip(balances, (group, balance) =>
                GroupStatus.Of(group.Name, group.LimitNanos, terms, RedisWorkshop.ReadBalance(balance), now)
            ),
        ];
    }

    public async ValueTask<WorkshopStatus> ReadWorkshopAsync(Workshop workshop)
    {
        var (terms, values) = await (await ReachAsync(workshop)).Redis.ReadAsync(StateField.Pool, StateField.Pause);
        var paused = (byte[]?)values[1] is { } pause && new Unpacker(pause).Record<PauseRecord>().IsPaused == 1;
        return WorkshopStatus.Of(terms, RedisWorkshop.ReadBalance(values[0]), paused, time.GetUtcNow());
    }

    public async Task FlushAsync()
    {
        var all = All.ToList();
        var backlogs = await Task.WhenAll(
            all.Select(workshop => RedisLink.Guard(workshop.Redis.Db.StreamLengthAsync(workshop.Redis.Usage)).AsTask())
        );
        await all.Where((_, index) => backlogs[index] > 0).FewAtATimeAsync(workshop => workshop.Drain.DrainAsync());
    }

    public Task ForgetRecordedAsync() => FlushAsync();

    /// <summary>A later version in Redis may be of a change that the record has lost, so Redis is then restored from the record.</summary>
    public RefillSchedule? KnownRefills(string slug) => _workshops.GetValueOrDefault(slug)?.File.Refills;

    public async Task PublishAsync(string slug, IReadOnlyList<KeyRow> keys, WorkshopState? state)
    {
        var redis = RedisOf(slug);
        if (!await redis.PublishAsync(keys, state))
        {
            await new KeyCopies(redis, database, logger).RestoreAsync();
        }
    }

    public async Task<ScrubResult> ScrubAsync(Patience patience)
    {
        await PublishMissedAsync();
        return await _redis!.ScrubAsync(patience);
    }

    public void Dispose() => _redis?.Dispose();

    public SharedWorkshop Find(string slug) =>
        _workshops.TryGetValue(slug, out var known)
            ? known
            : _workshops.GetOrAdd(
                slug,
                new SharedWorkshop(
                    RedisOf(slug),
                    _atStart.GetValueOrDefault(slug),
                    _usedAtStart.Contains(slug),
                    catalog,
                    Allowances,
                    database,
                    options,
                    time,
                    logger,
                    InspectAllAsync
                )
            );

    private RedisWorkshop RedisOf(string slug) => new(_redis!, _installation, slug);

    private Task RebuildAsync(IEnumerable<SharedWorkshop> workshops) =>
        _rebuild.RunAsync([.. workshops.Where(workshop => workshop.NeedsRebuild)]);

    private async Task PublishMissedAsync()
    {
        foreach (var state in await database.WorkshopStatesAsync())
        {
            catalog.Take(state);
            await PublishAsync(state.Slug, [], state);
        }

        foreach (var slug in await database.SlugsWithKeysAsync(unpublishedOnly: true))
        {
            await new KeyCopies(RedisOf(slug), database, logger).PublishMissedAsync();
        }
    }

    private async Task AccountForNodesAsync()
    {
        // This node was late for a rebuild and has put everything back since, so nothing of it is lost.
        while (Allowances.MadeGood.TryPeek(out var row))
        {
            await Find(row.Workshop).Estimates.CorrectAsync(row.Id, 0);
            Allowances.MadeGood.TryDequeue(out _);
        }

        _estimates = await LostNodeBook.WarningsAsync(database);
        await SilentNodes.ClearAsync();
    }

    private Task InspectAllAsync() => ForEachAsync(workshop => workshop.Redis.InspectAsync());

    private Task WatchAsync() => ForEachAsync(workshop => workshop.WatchAsync(catalog.Find(workshop.Redis.Slug)));

    private Task ForEachAsync(Func<SharedWorkshop, Task> work) => Task.WhenAll(All.Select(work));

    private async ValueTask<SharedWorkshop> ReachAsync(Workshop workshop)
    {
        if (_format.Obstacle is { } obstacle)
        {
            throw new LedgerUnavailableException(obstacle);
        }

        var shared = Find(workshop.Slug);
        if (shared.Outage is { } outage)
        {
            throw new LedgerUnavailableException(outage);
        }

        if (!shared.HasOpened)
        {
            await shared.WatchAsync(workshop);
            await RebuildAsync([shared]);
            await shared.WatchAsync(workshop);
        }

        await shared.File.OfferAsync(workshop);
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
                return _identities.Add(found);
            }
        }

        // A key is unknown only once every workshop has said so.
        await Task.WhenAll(lookUps);
        return await LookUpRecordAsync(secretHash) is { } recorded ? _identities.Add(recorded) : null;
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
