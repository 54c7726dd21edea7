using System.Runtime.InteropServices;
using Minter.Gateway.Calls;
using Minter.Ledger.ProviderLoad;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Queueing;

/// <summary>One workshop's requests on this node that the provider cannot take yet. Each model has a pace, and keys are served in rotation.</summary>
internal sealed class WorkshopQueue(IProviderLoad load, TimeProvider time)
{
    /// <summary>A refused key keeps its place, but not for ever: it may be its request that the provider will not take.</summary>
    private const int TriesAtTheFront = 3;

    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    private readonly long _madeAt = time.GetTimestamp();
    private readonly Lock _gate = new();
    private readonly Dictionary<string, QueuedKey> _keys = [];
    private readonly Dictionary<string, Pace> _paces = [];
    private readonly HashSet<Ticket> _waiting = [];

    /// <summary>Null while nothing dispatches.</summary>
    private TaskCompletionSource? _change;

    private TimeSpan? _reportedAt;

    public TimeSpan Now => time.GetElapsedTime(_madeAt);

    public Ticket Admit(Grant grant)
    {
        lock (_gate)
        {
            var key = CollectionsMarshal.GetValueRefOrAddDefault(_keys, grant.Hold.KeyId, out _) ??= new();
            var pace = CollectionsMarshal.GetValueRefOrAddDefault(_paces, grant.Model.Id, out _) ??= new();
            return new(grant, this, key, pace, Now);
        }
    }

    /// <summary>True if the request may go without waiting. It must then be ended.</summary>
    public bool TryStart(Ticket ticket)
    {
        lock (_gate)
        {
            var mayGo =
                (
                    _waiting.Count == 0
                    || (ticket.Grant.Model.Upstream is not null && !_waiting.Any(other => other.Pace == ticket.Pace))
                )
                && !ticket.IsUnderStatedLimit
                && ticket.Pace.Allows(ticket.SizeClass, Now);
            if (mayGo)
            {
                Start(ticket);
            }

            return mayGo;
        }
    }

    /// <summary>True once the request may go. It must then be ended.</summary>
    public Task<bool> Enqueue(Ticket ticket)
    {
        var answer = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_gate)
        {
            ticket.Answer = answer;
            _waiting.Add(ticket);
            if (_change is null)
            {
                _change = new();
                _ = Task.Run(() => DispatchAsync(ticket.Grant.Workshop));
            }

            _change.TrySetResult();
        }

        return answer.Task;
    }

    /// <summary>Ends the wait, unless the request has been let go.</summary>
    public void Withdraw(Ticket ticket)
    {
        lock (_gate)
        {
            Answer(ticket, mayGo: false);
        }
    }

    /// <param name="pause">What the provider has asked for, which may be zero. Null unless it was too busy for the request.</param>
    public void End(Ticket ticket, TimeSpan? pause)
    {
        var reply = ticket.Grant.Reply;
        if (ticket.Counted is { } counted)
        {
            ticket.Counted = null;
            load.Finish(
                counted,
                reply.Usage?.Tokens is { } used ? used.Total - used.CacheRead
                    : reply.SawOutput ? counted.Tokens
                    : 0
            );
        }

        lock (_gate)
        {
            var key = ticket.Key;
            var now = Now;
            ticket.Pace.End(reply.Usage?.Tokens.Output);
            key.Running--;
            key.RefusalsInARow = pause is null ? 0 : key.RefusalsInARow + 1;
            key.LastServedAt = key.RefusalsInARow is 0 or >= TriesAtTheFront ? now : key.LastServedAt;
            if (pause is not null)
            {
                ticket.Pace.Refused(ticket.SizeClass, now, now - ticket.StartedAt, pause.Value);
            }

            _change?.TrySetResult();
        }
    }

    private async Task DispatchAsync(Workshop workshop)
    {
        while (Look(workshop) is ({ } change, var next))
        {
            ProviderCall? call = null;
            var wait = next is null ? IProviderLoad.PlacePoll : TimeSpan.Zero;
            if (next is { IsUnderStatedLimit: true, Grant: var grant })
            {
                call = new(grant.Workshop, grant.Hold.Id, time.GetUtcNow(), next.LikelyTokens);
                wait = await load.TryStartAsync(call);
            }

            if (next is null || !TryAnswer(next, call, wait))
            {
                await change
                    .WaitAsync(wait < Second / 4 ? wait : Second / 4, time)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    /// <summary>Ends the waits that are hopeless, and finds who goes next. With nobody waiting there is no change to wait for.</summary>
    private (Task? Change, Ticket? Next) Look(Workshop workshop)
    {
        lock (_gate)
        {
            var now = Now;
            Ticket? next = null;
            var oldest = TimeSpan.MaxValue;
            foreach (var ticket in _waiting)
            {
                // One that is due still gets a try, which is all that it gets where the file allows no wait.
                var mayGo = ticket.Pace.Allows(ticket.SizeClass, now);
                var pausedUntil = ticket.Pace.PausedUntil(ticket.SizeClass);
                var isOver = mayGo
                    ? ticket.WasLookedAt && now > ticket.Deadline + Second
                    : now > ticket.Deadline || pausedUntil > ticket.Deadline;
                ticket.WasLookedAt = true;
                if (isOver)
                {
                    ticket.RetryAfter = pausedUntil - now;
                    Answer(ticket, mayGo: false);
                    continue;
                }

                oldest = ticket.CameAt < oldest ? ticket.CameAt : oldest;
                next = mayGo && (next is null || ticket.Order.CompareTo(next.Order) < 0) ? ticket : next;
            }

            Report(workshop, now, _waiting.Count == 0 ? default : new(_waiting.Count, now - oldest));
            _change = _waiting.Count == 0 ? null : new(TaskCreationOptions.RunContinuationsAsynchronously);
            return (_change?.Task, next);
        }
    }

    /// <summary>False if the request has to wait on.</summary>
    private bool TryAnswer(Ticket ticket, ProviderCall? call, TimeSpan wait)
    {
        lock (_gate)
        {
            if (wait > TimeSpan.Zero)
            {
                // Tokens can come free sooner, when a running call turns out shorter than was likely.
                ticket.RetryAfter = wait;
                return Now + (ticket.Grant.Workshop.ProviderLimit.Tpm is null ? wait : TimeSpan.Zero) > ticket.Deadline
                    && Answer(ticket, mayGo: false);
            }

            // It may have left, or another may have been refused, since it was picked.
            if (_waiting.Contains(ticket) && ticket.Pace.Allows(ticket.SizeClass, Now))
            {
                ticket.Counted = call;
                Start(ticket);
                Answer(ticket, mayGo: true);
            }
            else if (call is not null)
            {
                load.Finish(call, tokens: 0);
            }

            return true;
        }
    }

    private void Start(Ticket ticket)
    {
        ticket.Pace.Start(ticket.StartedAt = Now);
        ticket.Key.Running++;
    }

    private bool Answer(Ticket ticket, bool mayGo) => _waiting.Remove(ticket) && ticket.Answer!.TrySetResult(mayGo);

    /// <summary>A queue that is over in a moment is not worth showing.</summary>
    private void Report(Workshop workshop, TimeSpan now, QueueStanding queue)
    {
        if (
            queue.Waiting == 0
                ? _reportedAt is not null
                : queue.LongestWait > Second / 2 && !(now - _reportedAt < Second / 2)
        )
        {
            _reportedAt = queue.Waiting == 0 ? null : now;
            load.Report(workshop, queue);
        }
    }
}
