using Minter.Ledger.ProviderLoad;

namespace Minter.Gateway.Queueing;

/// <summary>
/// What is known to be in the way of one workshop's calls, from the ledger's and the provider's refusals. Each stops only the calls
/// that it speaks for.
/// </summary>
/// <remarks>Moments are times since the line was made. The line's lock guards it.</remarks>
internal sealed class Obstacles
{
    private static readonly TimeSpan Soon = TimeSpan.FromMilliseconds(50);

    /// <summary>A key whose own calls end on this node need not ask often.</summary>
    private static readonly TimeSpan Seldom = TimeSpan.FromMilliseconds(250);

    /// <summary>Each key gets to ask this often, since the ledger may grant it less than it is thought to need.</summary>
    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(500);

    /// <summary>The more keys wait, the less often each asks, so that together they ask about once in this time.</summary>
    private static readonly TimeSpan AskInterval = TimeSpan.FromMilliseconds(2);

    /// <summary>Once a call has waited this long with none running here, the minute's tokens are taken to be final.</summary>
    private static readonly TimeSpan Settled = TimeSpan.FromSeconds(10);

    private readonly Gate _workshop = new();
    private readonly Dictionary<string, Gate> _groups = [];

    /// <summary>Until when the stated places are taken for calls that must leave so many free, or more.</summary>
    private (TimeSpan Until, long SparePlaces) _full;

    private TimeSpan _roundEndsAt;

    /// <summary>How many of the stated places this node's calls have.</summary>
    private int _places;
    private TimeSpan _placeLeftAt;

    public int WaitingKeys { get; set; }

    /// <summary>False if nothing is known to be in its way. Otherwise the ticket is told what is.</summary>
    public bool Stop(Ticket ticket, TimeSpan now)
    {
        var key = ticket.Key;
        var gate =
            key.Gate.HoldsBack(ticket, now) || !key.Gate.Admits(ticket, now) ? key.Gate
            : key.GroupGate is { } group && IsShutFor(ticket, group, now) ? group
            : IsShutFor(ticket, _workshop, now) ? _workshop
            : null;
        if (gate is not null)
        {
            Blame(ticket, gate.Refusal);
            return true;
        }

        var isLimited =
            ticket.IsUnderStatedLimit
            && (now < key.RateAskAt || (now < _full.Until && ticket.SparePlaces >= _full.SparePlaces));
        if (isLimited || !ticket.FitsPace(now))
        {
            BlameProvider(ticket, now);
            return true;
        }

        return false;
    }

    public void Pass(Ticket ticket, TimeSpan now)
    {
        ticket.Key.AskedAt = now;
        ticket.Key.Gate.Pass(ticket, now);
        ticket.Key.GroupGate?.Pass(ticket, now);
        _workshop.Pass(ticket, now);
    }

    /// <summary>A call of this key has been held or has ended, so the next may fit too.</summary>
    public void LetOneAsk(QueuedKey key, TimeSpan now)
    {
        key.RateAskAt = key.RateFreeAt <= now ? default : key.RateAskAt;
        key.Gate.LetOneAsk();
        key.GroupGate?.LetOneAsk();
        _workshop.LetOneAsk();
        _full = default;
    }

    public void NotePlaceTaken() => _places++;

    public void NotePlaceLeft(TimeSpan now)
    {
        _places--;
        _placeLeftAt = now;
    }

    public void NoteGroup(QueuedKey key, string? name) =>
        key.GroupGate = name is null ? null : _groups.GetValueOrDefault(name) ?? (_groups[name] = new());

    public void NoteRefusal(Ticket ticket, HoldDecision refusal, TimeSpan now)
    {
        var key = ticket.Key;
        var gate = refusal.Verdict switch
        {
            Verdict.GroupBusy => key.GroupGate!,
            Verdict.WorkshopBusy => _workshop,
            _ => key.Gate,
        };
        var poll = gate == key.Gate && key.Running > 0 ? Seldom : Soon;
        gate.Shut(ticket, refusal, now, gate == _workshop ? poll : Spread(poll));
        Blame(ticket, refusal);

        ticket.StopBeingOldest();

        // A call with an estimate waits for another like it to end, which no holding back of small calls would hasten.
        if (
            refusal.IsBusy
            && !ticket.IsEstimated
            && (gate == key.Gate || key.Running == 0)
            && !(gate.Oldest?.Since <= ticket.Since)
        )
        {
            gate.Oldest = ticket;
            ticket.OldestAt = gate;
        }
    }

    /// <param name="wait">What <see cref="IProviderLoad.TryStartAsync"/> gave.</param>
    public void NoteStatedLimit(Ticket ticket, ProviderCall call, TimeSpan wait, TimeSpan now)
    {
        if (wait == IProviderLoad.PlacePoll)
        {
            _full = (now + wait, call.SparePlaces);
        }
        else
        {
            // All keys ask again at the same moment, so that their order decides who gets what has come free.
            _roundEndsAt = now < _roundEndsAt ? _roundEndsAt : now + Spread(Round);
            ticket.Key.RateAskAt = _roundEndsAt;
            ticket.Key.RateFreeAt = now + wait;
        }

        BlameProvider(ticket, now);
    }

    /// <summary>Whether the provider cannot take the call before its wait ends, so that it may as well be told now.</summary>
    public bool IsHopeless(Ticket ticket, TimeSpan now)
    {
        // A running call can end, which lengthens the wait. Tokens can come free sooner, when a call turns out shorter than was likely.
        var isRateFinal =
            ticket.Workshop.ProviderLimit.Tpm is null
            || (_places == 0 && now - _placeLeftAt > Settled && now - ticket.Since > Settled);
        var rateFreeAt =
            ticket.IsUnderStatedLimit && isRateFinal && now < ticket.Key.RateAskAt ? ticket.Key.RateFreeAt : default;
        return ticket is { Reason: WaitReason.Provider, Key.Running: 0 }
            && (ticket.Pace!.PausedUntil(ticket.SizeClass) > ticket.Deadline || rateFreeAt > ticket.Deadline);
    }

    private static void Blame(Ticket ticket, HoldDecision refusal)
    {
        ticket.Refusal = refusal;
        ticket.Reason = refusal.Verdict switch
        {
            Verdict.TooManyAtOnce => WaitReason.OwnCalls,
            Verdict.RequestsPerMinute => WaitReason.NextMinute,
            Verdict.KeyBusy => WaitReason.KeyMoney,
            Verdict.GroupBusy => WaitReason.GroupMoney,
            _ => WaitReason.WorkshopMoney,
        };
    }

    private TimeSpan Spread(TimeSpan least) => new(Math.Max(least.Ticks, AskInterval.Ticks * WaitingKeys));

    private bool IsShutFor(Ticket ticket, Gate shared, TimeSpan now) =>
        shared.HoldsBack(ticket, now) || !(shared.Admits(ticket, now) || now - ticket.Key.AskedAt >= Spread(Round));

    private void BlameProvider(Ticket ticket, TimeSpan now)
    {
        var pausedUntil = ticket.Pace!.PausedUntil(ticket.SizeClass);
        var rateFreeAt = ticket.IsUnderStatedLimit ? ticket.Key.RateFreeAt : default;
        ticket.Refusal = null;
        ticket.RetryAfter = (pausedUntil > rateFreeAt ? pausedUntil : rateFreeAt) - now;
        ticket.IsOverStatedRate =
            rateFreeAt > now && ticket.Workshop.ProviderLimit is { Rpm: not null } or { Tpm: not null };

        // Where places are free, and only kept for other keys, the provider is not to blame.
        var hasItsShare =
            ticket is { IsUnderStatedLimit: true, IsOverStatedRate: false, SparePlaces: > 0 }
            && _places < ticket.Workshop.ProviderLimit.Concurrent
            && ticket.FitsPace(now);
        ticket.Reason = hasItsShare ? WaitReason.OwnCalls : WaitReason.Provider;
    }
}
