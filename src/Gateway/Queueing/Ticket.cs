using System.Numerics;
using Minter.Gateway.Calls;
using Minter.Ledger.ProviderLoad;

namespace Minter.Gateway.Queueing;

internal enum WaitEnd
{
    /// <summary>It has a place at the provider, and may ask for its hold.</summary>
    MayTry,

    /// <summary>The call has to be bounded again, and may now go to another model or provider.</summary>
    FileChanged,
    Overdue,

    /// <summary>The caller has left, or the memory has come.</summary>
    Withdrawn,
}

/// <param name="WithoutQueue">How long a call waits for money or memory in a workshop whose <c>wait_seconds</c> is 0.</param>
/// <param name="HoldBack">The longest that a call holds back for an older one.</param>
internal sealed record Patience(TimeSpan WithoutQueue, TimeSpan HoldBack);

/// <summary>One call's standing in the line, over all its tries. Moments are times since the line was made.</summary>
internal sealed class Ticket(
    GatewayCall call,
    Workshop workshop,
    WorkshopLine line,
    QueuedKey key,
    Patience patience,
    TimeSpan cameAt
)
{
    /// <summary>A refused call keeps its place, but not for ever: it may be this request that the provider will not take.</summary>
    public const int TriesAtTheFront = 3;

    /// <summary>A call that is turned away this often, and for the whole wait, gives up though its key's other calls are served.</summary>
    private const int MostTries = 10;

    /// <summary>How long a call waits before its output limit is lowered to fit. Short calls ahead of it end sooner.</summary>
    private static readonly TimeSpan BeforeSharing = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan OwnRest = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan Minute = TimeSpan.FromSeconds(IProviderLoad.CountedSeconds);

    private BoundedRequest? _request;
    private TimeSpan _refusedAt;
    private TimeSpan _restsUntil;
    private HoldRequest? _cost;
    private TimeSpan _placeAt = cameAt;
    private int _refusals;
    private bool _isInPace;

    public GatewayCall Call => call;

    public WorkshopLine Line => line;

    public QueuedKey Key => key;

    /// <summary>The version of the file that it was bounded by.</summary>
    public Workshop Workshop { get; set; } = workshop;

    public string ModelId => _request?.Model?.Id ?? "";

    /// <summary>Null until the body has been read.</summary>
    public Pace? Pace { get; private set; }

    /// <summary>The file's limit is that of the block's provider, and not of a model's own.</summary>
    public bool IsUnderStatedLimit => Workshop.ProviderLimit.IsStated && _request?.Model is { Upstream: null };

    public bool IsEstimated => _cost?.ReliefNanos > 0;

    public long WantedNanos { get; private set; }

    public int SizeClass { get; private set; }

    /// <summary>When its wait began. The time that its body took to arrive is no part of that.</summary>
    public TimeSpan Since { get; set; } = cameAt;

    public TimeSpan Deadline =>
        (Workshop.ProviderLimit.Wait > TimeSpan.Zero && key.ProgressAt > Since ? key.ProgressAt : Since) + Wait;

    /// <summary>A key that has calls running leaves places for other keys' first calls.</summary>
    public int SparePlaces => (key.Counted + IProviderLoad.UsedPerSpare - 1) / IProviderLoad.UsedPerSpare;

    /// <summary>Set while it waits.</summary>
    public TaskCompletionSource<WaitEnd>? End { get; set; }

    /// <summary>What was last found in its way.</summary>
    public WaitReason Reason { get; set; }

    /// <summary>The ledger's words for <see cref="Reason"/>, unless that is memory or the provider.</summary>
    public HoldDecision? Refusal { get; set; }

    /// <summary>What to tell a caller whose wait for the provider ran out.</summary>
    public TimeSpan RetryAfter { get; set; }

    public bool IsOverStatedRate { get; set; }

    /// <summary>Whether its wait speaks of an outage. That of a key which has used up its own part of a stated rate does not.</summary>
    public bool HasMissedProvider =>
        Reason == WaitReason.Provider && !line.IsStopping && !(IsOverStatedRate && key.WasServedSince(Since - Minute));

    /// <summary>Set during a try.</summary>
    public TimeSpan? TryBeganAt { get; set; }

    public bool IsHeld { get; set; }

    /// <summary>The present try, where it counts against stated limits.</summary>
    public ProviderCall? Counted { get; set; }

    /// <summary>Where it has been <see cref="Gate.Oldest"/>.</summary>
    public Gate? OldestAt { get; set; }

    /// <summary>The key with the fewest calls running goes first, and of those the one that was served longest ago.</summary>
    private (int, TimeSpan, TimeSpan) Order => (key.Running, key.LastServedAt, _placeAt);

    private TimeSpan Wait =>
        Workshop.ProviderLimit.Wait == TimeSpan.Zero
        && Reason is not (WaitReason.Provider or WaitReason.OwnCalls or WaitReason.NextMinute)
            ? patience.WithoutQueue
            : Workshop.ProviderLimit.Wait;

    /// <summary>Of two calls, the one that goes first.</summary>
    public static Ticket? First(Ticket? one, Ticket? other) =>
        one is null || (other is not null && other.Order.CompareTo(one.Order) < 0) ? other : one;

    public void Aim(BoundedRequest request, HoldRequest cost, Pace pace, TimeSpan now)
    {
        Since = _request is null ? now - call.Waited : Since;
        Reason = WaitReason.Provider;
        Refusal = null;
        RetryAfter = default;
        _request = request;
        Workshop = request.Workshop;
        Pace = pace;
        Price(cost);
        SizeClass = BitOperations.Log2((ulong)(cost.EstimatedTokens + cost.WantedOutputTokens));
    }

    public void Price(HoldRequest cost)
    {
        _cost = cost;
        WantedNanos = NanosFor(cost.WantedOutputTokens);
    }

    public void StopBeingOldest()
    {
        if (OldestAt?.Oldest == this)
        {
            OldestAt.Oldest = null;
        }
    }

    public bool FitsPace(TimeSpan now) => now >= _restsUntil && Pace!.Allows(SizeClass, now);

    public void EnterPace(TimeSpan now)
    {
        Pace!.Start(now);
        _isInPace = true;
    }

    /// <summary>A call that is turned away leaves before its try ends, since the pace learns from the calls that still run.</summary>
    public void LeavePace(long? outputTokens)
    {
        if (_isInPace)
        {
            _isInPace = false;
            Pace!.End(outputTokens);
        }
    }

    public ProviderCall CallAt(DateTimeOffset clock) =>
        new(
            Workshop,
            call.Id,
            clock,
            CountedOf(_cost!.EstimatedTokens + Math.Min(_cost.WantedOutputTokens, Pace!.UsualOutputTokens))
        )
        {
            KeyId = key.Id,
            InputTokens = _cost.EstimatedTokens,
            SparePlaces = SparePlaces,
        };

    /// <summary>
    /// One call counts for at most a key's share of a stated <c>tpm</c>. Refusing a larger one would stop an agent whose prompt is mostly
    /// cached, and counting it whole would shut the room out for a minute.
    /// </summary>
    public long CountedOf(long tokens) =>
        Workshop.ProviderLimit.Tpm is { } tpm
            ? Math.Min(tokens, tpm - (tpm / (IProviderLoad.UsedPerSpare + 1)))
            : tokens;

    public bool HasWaitedLong(TimeSpan now) => now - Since > patience.HoldBack;

    /// <summary>Whether it would take a share of the free money, with a lower output limit, rather than wait on.</summary>
    public bool MayShare(TimeSpan now) => now - Since >= BeforeSharing;

    /// <summary>Free money that certainly lets it go.</summary>
    public long NeededNanos(TimeSpan now) =>
        MayShare(now) && _cost!.SharedOutputTokens is { } least ? Math.Min(WantedNanos, NanosFor(least)) : WantedNanos;

    /// <summary>Notes that the provider was too busy for it. True if it is to wait and be sent again.</summary>
    public bool TurnAway(TimeSpan now, TimeSpan pause)
    {
        LeavePace(outputTokens: null);
        Pace!.Pause(SizeClass, now + pause);
        if (_refusals >= TriesAtTheFront && Pace.TakenAt > _refusedAt)
        {
            // The provider takes other calls, so it is this one that it will not take, and only this one slows down.
            _restsUntil = now + OwnRest;
        }
        else
        {
            Pace.Narrow(now, now - TryBeganAt!.Value);
        }

        _refusedAt = now;
        _placeAt = ++_refusals < TriesAtTheFront ? _placeAt : now;
        return now + pause < Deadline && (_refusals < MostTries || now - Since < Workshop.ProviderLimit.Wait);
    }

    private long NanosFor(long outputTokens) =>
        (long)Int128.Min(long.MaxValue, _cost!.FixedNanos + ((Int128)outputTokens * _cost.NanosPerOutputToken));
}
