using System.Runtime.InteropServices;
using Minter.Gateway.Calls;
using Minter.Gateway.Formats;
using Minter.Ledger.ProviderLoad;

namespace Minter.Gateway.Queueing;

/// <summary>
/// One workshop's calls on this node. Of those that nothing is known to stop, the one that is <see cref="Ticket.First"/> gets the
/// next try: a place at the provider, and leave to ask for a hold.
/// </summary>
internal sealed class WorkshopLine(
    string slug,
    WorkshopCatalog catalog,
    IProviderLoad load,
    LineReport report,
    Patience patience,
    TimeProvider time,
    CancellationToken stopping
)
{
    /// <summary>How often every waiting call is looked at. In between, one call of each key is.</summary>
    private static readonly TimeSpan SweepInterval = TimeSpan.FromMilliseconds(100);

    private readonly long _madeAt = time.GetTimestamp();
    private readonly Lock _lock = new();
    private readonly Obstacles _obstacles = new();
    private readonly Dictionary<string, QueuedKey> _keys = [];
    private readonly WaitingCalls _waiting = new();

    /// <summary>A provider's refusal speaks only for calls to the same account, model and route, with the same choice of routing.</summary>
    private readonly Dictionary<(string Account, string Model, Format Format, string? Routing), Pace> _paces = [];

    /// <summary>Null while nothing dispatches.</summary>
    private TaskCompletionSource? _change;
    private TimeSpan _sweepAt;

    public bool IsStopping => stopping.IsCancellationRequested;

    private TimeSpan Now => time.GetElapsedTime(_madeAt);

    /// <param name="unsent">How many of the key's calls now upload or wait.</param>
    public Ticket Admit(GatewayCall call, Workshop workshop, out int unsent, out int running)
    {
        var keyId = call.Key!.KeyId;
        lock (_lock)
        {
            var key = CollectionsMarshal.GetValueRefOrAddDefault(_keys, keyId, out _) ??= new(keyId);
            running = key.Held;
            unsent = ++key.Calls - running;
            return new(call, workshop, this, key, patience, Now);
        }
    }

    public void Leave(Ticket ticket)
    {
        lock (_lock)
        {
            EndTry(ticket, sent: null);
            ticket.StopBeingOldest();
            report.Remove(ticket, Now);
            ticket.Key.Calls--;
        }
    }

    /// <summary>Tells the line where the call goes and what it costs. True if nothing waits, so that its try begins at once.</summary>
    public ValueTask<bool> MayTryAtOnceAsync(Ticket ticket, BoundedRequest request, HoldRequest cost)
    {
        ProviderCall call;
        lock (_lock)
        {
            var now = Now;
            var lane = (request.Target.Account, cost.Model, request.Request.Format, request.Request.Routing);
            var pace = CollectionsMarshal.GetValueRefOrAddDefault(_paces, lane, out _) ??= new();
            ticket.Aim(request, cost, pace, now);

            // A call that has stepped out to ask the ledger is still ahead of this one.
            if (!report.IsEmpty || !ticket.FitsPace(now))
            {
                return new(false);
            }

            if (!ticket.IsUnderStatedLimit)
            {
                BeginTry(ticket, null, now);
                return new(true);
            }

            call = ticket.CallAt(time.GetUtcNow());
        }

        return TryCountAsync(ticket, call, isWaiting: false);
    }

    public Task<WaitEnd> Join(Ticket ticket, bool isForMemory)
    {
        lock (_lock)
        {
            if (isForMemory)
            {
                ticket.Since = Now - ticket.Call.Waited;
                ticket.Reason = WaitReason.Memory;
            }

            ticket.End = new(TaskCreationOptions.RunContinuationsAsynchronously);
            _waiting.Add(ticket);
            report.Add(ticket, Now);
            if (_change is null)
            {
                _change = new();
                using var unbound = ExecutionContext.SuppressFlow();
                _ = Task.Run(DispatchAsync, CancellationToken.None);
            }

            _change.TrySetResult();
            return ticket.End.Task;
        }
    }

    /// <summary>Ends the wait, unless it has ended.</summary>
    public void Withdraw(Ticket ticket)
    {
        lock (_lock)
        {
            EndWait(ticket, WaitEnd.Withdrawn);
            if (ticket.Pace is null)
            {
                report.Remove(ticket, Now);
            }
        }
    }

    /// <summary>
    /// The request at the output limit that its equal share of the free money pays for. Null if it has not waited long enough for that,
    /// or that money cannot pay for its shared limit.
    /// </summary>
    public HoldRequest? ShareOf(Ticket ticket, HoldRequest cost, HoldDecision busy)
    {
        lock (_lock)
        {
            var sharers = 1 + (busy.Verdict == Verdict.KeyBusy ? ticket.Key.Waiting.Count : _waiting.Count);
            return
                ticket.MayShare(Now)
                && cost is { SharedOutputTokens: { } least, NanosPerOutputToken: > 0 and var unit }
                && least <= (busy.FreeNanos - cost.FixedNanos) / unit
                ? cost with
                {
                    WantedOutputTokens = Math.Max(least, ((busy.FreeNanos / sharers) - cost.FixedNanos) / unit),
                }
                : null;
        }
    }

    /// <summary>Takes the ledger's answer. Unless that is a hold, a try goes back unused.</summary>
    /// <param name="waits">Whether the call will wait for what refused it.</param>
    public void NoteDecision(Ticket ticket, HoldRequest cost, HoldDecision decision, bool waits)
    {
        lock (_lock)
        {
            var now = Now;
            ticket.Price(cost);
            _obstacles.NoteGroup(ticket.Key, decision.GroupName);
            if (decision.Hold is not null)
            {
                ticket.IsHeld = true;
                ticket.Key.Held++;
                report.Remove(ticket, now);
                ticket.StopBeingOldest();
                _obstacles.LetOneAsk(ticket.Key, now);
                _change?.TrySetResult();
                return;
            }

            EndTry(ticket, sent: null);
            if (!waits)
            {
                _obstacles.LetOneAsk(ticket.Key, now);
            }
            else if (decision.Verdict != Verdict.Granted)
            {
                _obstacles.NoteRefusal(ticket, decision, now);
                ticket.Key.NoteRefusal(decision, now, time.GetUtcNow());
            }
        }
    }

    /// <summary>Ends the try of a call that was sent, once it is settled. Only the first call counts.</summary>
    public void Finish(Ticket ticket, Grant grant)
    {
        lock (_lock)
        {
            if (ticket.TryBeganAt is { } beganAt)
            {
                var now = Now;
                var key = ticket.Key;
                ticket.Pace!.Taken(grant.FoundProviderBusy ? default : beganAt);
                EndTry(ticket, grant);
                key.RefusalsInARow = grant.FoundProviderBusy ? key.RefusalsInARow + 1 : 0;
                key.LastServedAt = key.RefusalsInARow is 0 or >= Ticket.TriesAtTheFront ? now : key.LastServedAt;
                key.NoteProgress(grant.FoundProviderBusy ? default : now);
                _obstacles.LetOneAsk(key, now);
            }
        }
    }

    /// <summary>The provider was too busy for the call. True if it is to wait and be sent again.</summary>
    /// <param name="pause">What the provider has asked for, which may be zero.</param>
    public bool TurnAway(Ticket ticket, TimeSpan pause)
    {
        // A much longer pause means a spent quota. It is not waited out, so that each caller sees the provider's own message.
        var wait = ticket.Workshop.ProviderLimit.Wait;
        if (wait == TimeSpan.Zero || pause > wait + TimeSpan.FromMinutes(1))
        {
            return false;
        }

        lock (_lock)
        {
            return ticket.TurnAway(Now, pause);
        }
    }

    private async Task DispatchAsync()
    {
        try
        {
            while (Look() is ({ } change, var next, var call))
            {
                if (next is null)
                {
                    await change
                        .WaitAsync(IProviderLoad.PlacePoll, time)
                        .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                }
                else if (call is not null)
                {
                    await TryCountAsync(next, call, isWaiting: true);
                }
            }
        }
        catch (Exception fault)
        {
            // Otherwise every call that waits, now or later, would hang with no word in the log.
            lock (_lock)
            {
                _change = null;
                foreach (var ticket in _waiting.Keys.SelectMany(key => key.Waiting).ToList())
                {
                    _waiting.Remove(ticket);
                    ticket.End!.SetException(fault);
                }
            }
        }
    }

    /// <summary>
    /// Ends the waits that are over, and finds who goes next. That call's try has begun, or it must first be counted against stated limits.
    /// With nobody waiting there is no change to wait for.
    /// </summary>
    private (Task? Change, Ticket? Next, ProviderCall? ToCount) Look()
    {
        lock (_lock)
        {
            var now = Now;
            var workshop = catalog.Find(slug);
            _obstacles.WaitingKeys = _waiting.Keys.Count;
            var next = FirstReady(workshop, now, isSweep: false);

            // Only a call that is stopped learns what it waits for, so a sweep is best made when none can go.
            if (now >= _sweepAt + (next is null ? default : 4 * SweepInterval))
            {
                _sweepAt = now + SweepInterval;
                next = FirstReady(workshop, now, isSweep: true);
            }

            var toCount = next is { IsUnderStatedLimit: true } ? next.CallAt(time.GetUtcNow()) : null;
            if (next is not null && toCount is null)
            {
                BeginTry(next, null, now);
                EndWait(next, WaitEnd.MayTry);
            }

            report.Update(workshop, now);
            _change = _waiting.Count == 0 ? null : new(TaskCreationOptions.RunContinuationsAsynchronously);
            return (_change?.Task, next, toCount);
        }
    }

    private Ticket? FirstReady(Workshop? workshop, TimeSpan now, bool isSweep)
    {
        Ticket? first = null;
        foreach (var key in _waiting.Keys)
        {
            var ready =
                isSweep || key.Front is not { } front ? FirstReadyOf(key, workshop, now)
                : IsReady(front, workshop, now) ? front
                : null;
            first = Ticket.First(first, ready);
        }

        return first;
    }

    /// <summary>Looks at all of a key's waiting calls, and chooses its front.</summary>
    private Ticket? FirstReadyOf(QueuedKey key, Workshop? workshop, TimeSpan now)
    {
        Ticket? ready = null;
        Ticket? stopped = null;
        foreach (var ticket in key.Waiting)
        {
            if (IsReady(ticket, workshop, now))
            {
                ready = Ticket.First(ready, ticket);
            }
            else if (ticket.Pace is not null && !ticket.End!.Task.IsCompleted)
            {
                stopped = Ticket.First(stopped, ticket);
            }
        }

        key.Front = ready ?? stopped ?? key.Waiting.FirstOrDefault();
        return ready;
    }

    /// <summary>Whether nothing is known to stop the call. A wait that is over is ended here.</summary>
    private bool IsReady(Ticket ticket, Workshop? workshop, TimeSpan now)
    {
        if (ticket.Pace is null)
        {
            ticket.Workshop = workshop ?? ticket.Workshop;
        }
        else if (!ReferenceEquals(ticket.Workshop, workshop))
        {
            ticket.Key.RateAskAt = default;
            EndWait(ticket, WaitEnd.FileChanged);
            return false;
        }
        else if (!_obstacles.Stop(ticket, now))
        {
            return true;
        }

        if (now > ticket.Deadline || IsStopping || _obstacles.IsHopeless(ticket, now))
        {
            EndWait(ticket, WaitEnd.Overdue);
        }

        return false;
    }

    /// <summary>True if the stated limits have room for the call, whose try then begins.</summary>
    private async ValueTask<bool> TryCountAsync(Ticket ticket, ProviderCall call, bool isWaiting)
    {
        var wait = await load.TryStartAsync(call);
        lock (_lock)
        {
            var now = Now;
            if (wait > TimeSpan.Zero)
            {
                _obstacles.NoteStatedLimit(ticket, call, wait, now);
                return false;
            }

            // Meanwhile it may have left, the provider may have refused another call, or its key may have taken another place.
            if (
                (isWaiting && !ticket.Key.Waiting.Contains(ticket))
                || !ticket.FitsPace(now)
                || (
                    ticket.SparePlaces > call.SparePlaces
                    && call.Workshop.ProviderLimit is { Concurrent: not null, Wait.Ticks: > 0 }
                )
            )
            {
                load.TakeBack(call);
                return false;
            }

            BeginTry(ticket, call, now);
            EndWait(ticket, WaitEnd.MayTry);
            return true;
        }
    }

    private void BeginTry(Ticket ticket, ProviderCall? counted, TimeSpan now)
    {
        _obstacles.Pass(ticket, now);
        ticket.EnterPace(now);
        ticket.TryBeganAt = now;
        ticket.Counted = counted;
        ticket.Key.Running++;
        if (counted is not null)
        {
            ticket.Key.Counted++;
            _obstacles.NotePlaceTaken();
        }
    }

    /// <param name="sent">Null for a try that was not used.</param>
    private void EndTry(Ticket ticket, Grant? sent)
    {
        if (ticket.TryBeganAt is null)
        {
            return;
        }

        if (ticket.Counted is { } counted)
        {
            ticket.Key.Counted--;
            _obstacles.NotePlaceLeft(Now);
            if (sent is null)
            {
                load.TakeBack(counted);
            }
            else
            {
                var used = sent.Reply.Usage?.Tokens;
                var tokens = used?.Total - used?.CacheRead ?? (sent.Reply.SawOutput ? counted.Tokens : 0);
                load.Finish(counted, ticket.CountedOf(tokens));
            }
        }

        ticket.LeavePace(sent?.Reply.Usage?.Tokens.Output);
        ticket.TryBeganAt = null;
        ticket.Counted = null;
        ticket.Key.Running--;
        ticket.Key.Held -= ticket.IsHeld ? 1 : 0;
        ticket.IsHeld = false;
        _change?.TrySetResult();
    }

    private void EndWait(Ticket ticket, WaitEnd end)
    {
        if (_waiting.Remove(ticket))
        {
            ticket.End!.SetResult(end);
        }
    }
}
