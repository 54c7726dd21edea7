using Microsoft.Extensions.Logging;
using Minter.Ledger.Holds;
using Minter.Ledger.Sql;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.Shared;

/// <summary>Keeps one workshop of the shared store in order, and knows whether this node can serve it.</summary>
internal sealed partial class SharedWorkshop
{
    private readonly LedgerOptions _options;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly Rebuild _rebuild;
    private readonly ScriptBatcher _holding;
    private readonly AsyncLock _watching = new();
    private volatile Workshop? _offered;
    private volatile Inspection? _found;
    private long _offeredIn;

    /// <param name="inspectAll">
    /// Runs before the hold script is loaded. Redis may have restarted from an old snapshot, and no node can hold until the script is back.
    /// </param>
    public SharedWorkshop(
        RedisWorkshop redis,
        Database database,
        LedgerOptions options,
        TimeProvider time,
        ILogger logger,
        Func<Task> inspectAll
    )
    {
        _holding = new(arguments => redis.RunAsync(Script.Hold, arguments, inspectAll));
        (Redis, _options, _time, _logger) = (redis, options, time, logger);
        Holds = new(redis, database, options, time);
        Drain = new(redis, database);
        _rebuild = new(redis, Drain, database, time);
    }

    public RedisWorkshop Redis { get; }

    public NodeHolds Holds { get; }

    public UsageDrain Drain { get; }

    public bool CanReachRedis { get; private set; } = true;

    /// <summary>Whether this node has served the workshop since it started.</summary>
    public bool HasOpened { get; private set; }

    /// <summary>Whether another node has loaded a version of the file that was saved later than this node's.</summary>
    public bool IsOutdated { get; private set; }

    /// <summary>Why calls are refused, if they are.</summary>
    public string? Obstacle =>
        _found switch
        {
            _ when !CanReachRedis => RedisLink.Unreachable,
            not { IsOpen: true } => RedisWorkshop.Rebuilding,
            var found when !Holds.IsCaughtUpWith(found.Generation) => RedisWorkshop.Rebuilding,
            var found when found.Backlog >= _options.MaxBacklog =>
                "Too much usage is waiting for PostgreSQL, which Minter cannot reach.",
            _ => null,
        };

    public async ValueTask<HoldDecision> TryHoldAsync(HoldRequest request)
    {
        if (Obstacle is { } obstacle)
        {
            throw new LedgerUnavailableException(obstacle);
        }

        byte[]? reply;
        try
        {
            reply = (byte[]?)
                await _holding.RunAsync(
                    request.Id,
                    RedisWorkshop.PackRequest(request, _time.GetUtcNow(), _options.Lease)
                );
        }
        catch (LedgerUnavailableException)
        {
            Holds.GiveBack(request.Id);
            throw;
        }

        var (decision, generation) = RedisWorkshop.ReadDecision(
            request,
            reply ?? throw new LedgerUnavailableException(RedisWorkshop.Rebuilding)
        );
        if (decision.Hold is { } hold)
        {
            Holds.Add(hold, generation);
        }

        return decision;
    }

    /// <summary>Makes sure that Redis has seen this version of the file. It does so once, so versions never take turns.</summary>
    public async ValueTask OfferAsync(Workshop workshop)
    {
        if (!ReferenceEquals(workshop, _offered) && !(workshop.SavedAt < _offered?.SavedAt))
        {
            IsOutdated = !await Redis.PublishAsync(workshop);
            _offered = workshop;
        }
    }

    /// <summary>The upkeep that must go on while PostgreSQL is away.</summary>
    public async Task WatchAsync(Workshop? workshop)
    {
        using var turn = await _watching.EnterAsync();
        var inspectedAt = _time.GetTimestamp();
        Inspection found;
        try
        {
            found = await Redis.InspectAsync();
        }
        catch (LedgerUnavailableException)
        {
            CanReachRedis = false;
            throw;
        }

        if (found.Generation != _offeredIn)
        {
            (_offered, _offeredIn) = (null, found.Generation);
        }

        (_found, CanReachRedis) = (found, true);
        if (workshop is not null)
        {
            await OfferAsync(workshop);
        }

        if (found.Generation != 0)
        {
            if (await Holds.TendAsync(found) is > 0 and var expired)
            {
                LogExpired(expired, Redis.Slug);
            }

            Holds.ForgetRecorded(found, inspectedAt);
            HasOpened |= found.IsOpen;
        }
    }

    /// <summary>The upkeep that needs PostgreSQL.</summary>
    public async Task RecordAsync()
    {
        if (_found is { IsOpen: false } && await _rebuild.RunAsync())
        {
            LogRebuilt(Redis.Slug);
        }

        await Drain.DrainAsync();
    }

    /// <summary>Gets ready to serve a workshop that this node has not seen before.</summary>
    public async Task OpenAsync(Workshop? workshop)
    {
        await WatchAsync(workshop);
        await RecordAsync();
        await WatchAsync(workshop);
    }

    [LoggerMessage(
        110,
        LogLevel.Warning,
        "{Count} requests of {Workshop} were left by a node that stopped, and are charged their holds as estimates."
    )]
    private partial void LogExpired(long count, string workshop);

    [LoggerMessage(111, LogLevel.Information, "Built the balances of {Workshop} in Redis from PostgreSQL.")]
    private partial void LogRebuilt(string workshop);
}
