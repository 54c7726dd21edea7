using Microsoft.Extensions.Logging;
using Minter.Ledger.Holds;

namespace Minter.Ledger.Shared;

/// <summary>Keeps one workshop of the shared store in order, and knows whether this node can serve it.</summary>
/// <param name="inspectAll">
/// Runs before the hold script is loaded. Redis may have restarted from an old snapshot, and no node can hold until the script is back.
/// </param>
internal sealed partial class SharedWorkshop(
    RedisWorkshop redis,
    Workshop? atStart,
    bool hadUsage,
    WorkshopCatalog catalog,
    NodeAllowances allowances,
    Database database,
    LedgerOptions options,
    TimeProvider time,
    ILogger logger,
    Func<Task> inspectAll
)
{
    private readonly Invariants _invariants = new(logger);
    private readonly ScriptBatcher _holding = new(arguments => redis.RunAsync(Script.Hold, arguments, inspectAll));
    private readonly AsyncLock _watching = new();
    private volatile Inspection? _found;
    private volatile DayZone _zone = DayZone.Utc;

    public RedisWorkshop Redis => redis;

    public NodeHolds Holds { get; } = new(redis, database, new Invariants(logger), options, time);

    public UsageDrain Drain { get; } = new(redis, database);

    public OfferedFile File { get; } = new(redis, atStart, hadUsage, catalog, time, logger);

    public KeyCopies Keys { get; } = new(redis, database, logger);

    public LostNodeEstimates Estimates => new(redis, Drain, database, time);

    /// <summary>Why the last inspection got no answer, if it got none.</summary>
    public string? Outage { get; private set; }

    public bool CanReachRedis => Outage is null;

    /// <summary>Whether this node has served the workshop since it started.</summary>
    public bool HasOpened { get; private set; }

    public bool NeedsRebuild => _found is { IsOpen: false, Refusal: null } && !redis.Link.IsInDoubt;

    /// <summary>Why calls are refused, if they are.</summary>
    public string? Obstacle =>
        _found switch
        {
            _ when Outage is { } outage => outage,
            { Refusal: { } refusal } => refusal,
            not { IsOpen: true } => RedisWorkshop.Rebuilding,
            var found when Holds.Generation != found.Generation => RedisWorkshop.Rebuilding,
            var found when found.Backlog >= options.MaxBacklog =>
                "Too much usage is waiting for PostgreSQL, which Minter cannot reach.",
            _ => null,
        };

    public async ValueTask<HoldDecision> TryHoldAsync(HoldRequest request)
    {
        _invariants.RequireCosts(request);
        if (Obstacle is { } obstacle)
        {
            throw new LedgerUnavailableException(obstacle);
        }

        byte[]? reply;
        try
        {
            reply = await AskAsync(request);
            while (RedisWorkshop.ReadOtherZone(reply) is { } name)
            {
                _zone = DayZone.Find(name)
                    ?? throw LedgerUnavailableException.FromNewerRelease($"Redis has the time zone {name}");
                reply = await AskAsync(request);
            }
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
        if ((long)decision.Verdict == Invariants.Broken)
        {
            throw _invariants.RefuseHold(request);
        }

        if (decision.Hold is { } hold)
        {
            Holds.Add(hold, generation);
            await allowances.CoverAsync(Holds.Allowance);
        }

        return decision;
    }

    /// <summary>The upkeep that must go on while PostgreSQL is away.</summary>
    public async Task WatchAsync(Workshop? workshop)
    {
        using var locked = await _watching.EnterAsync();
        var inspectedAt = time.GetTimestamp();
        Inspection found;
        try
        {
            found = await Redis.InspectAsync();
        }
        catch (LedgerUnavailableException failure)
        {
            Outage = failure.Message;
            throw;
        }

        if (found.IsDisowned && _found is not { IsDisowned: true })
        {
            // To rebuild on a replaced master would shut the true one out in turn, and so on for ever.
            redis.Link.IsInDoubt = true;
        }

        _found = found;
        Outage = null;
        if (workshop is not null)
        {
            await File.OfferAsync(workshop);
            await File.CompareAsync(found);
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

    private async ValueTask<byte[]?> AskAsync(HoldRequest request) =>
        (byte[]?)
            await _holding.RunAsync(
                request.Id,
                RedisWorkshop.PackRequest(request, time.GetUtcNow(), _zone, options.Lease)
            );

    [LoggerMessage(
        110,
        LogLevel.Warning,
        "{Count} requests of {Workshop} were left by a node that stopped, and are charged their holds as estimates."
    )]
    private partial void LogExpired(long count, string workshop);
}
