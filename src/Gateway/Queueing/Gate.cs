namespace Minter.Gateway.Queueing;

/// <summary>
/// What the ledger last said of one key, group or workshop that had no room for a call. Calls that would get the same answer do not
/// ask: one asks at a time, when a call has ended, and now and then because calls on other nodes end without a signal.
/// </summary>
/// <remarks>Moments are times since the line was made. The line's lock guards it.</remarks>
internal sealed class Gate
{
    /// <summary>This long after a call could have asked, what is known is too old to go by.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(1);

    private TimeSpan _askAt;
    private TimeSpan _opensAt;
    private TimeSpan _poll;
    private long _freeNanos;

    public HoldDecision Refusal { get; private set; }

    /// <summary>The call that has waited longest for this money. After a while newer ones hold back, so that money can gather.</summary>
    public Ticket? Oldest { get; set; }

    public bool Admits(Ticket ticket, TimeSpan now) =>
        now >= _opensAt || now >= _askAt || ticket.NeededNanos(now) <= _freeNanos;

    /// <summary>Nobody holds back for another key's batch.</summary>
    public bool HoldsBack(Ticket ticket, TimeSpan now) =>
        Oldest is { } oldest
        && oldest != ticket
        && (oldest.Key == ticket.Key || oldest.Key.Held == 0)
        && oldest.HasWaitedLong(now)
        && !ticket.HasWaitedLong(now);

    public void Pass(Ticket ticket, TimeSpan now)
    {
        if (ticket.WantedNanos <= _freeNanos)
        {
            _freeNanos -= ticket.WantedNanos;
        }
        else
        {
            // It may take a share of what is free, and the next call's share depends on that.
            _freeNanos = -1;
            _askAt = now + _poll;
        }
    }

    public void Shut(Ticket refused, HoldDecision refusal, TimeSpan now, TimeSpan poll)
    {
        Refusal = refusal;

        // Whatever the figures say, the call that was refused must not ask again at once.
        _freeNanos = refusal.IsBusy ? Math.Min(refusal.FreeNanos, refused.NeededNanos(now) - 1) : -1;
        _poll = poll;
        _askAt = now + poll;
        _opensAt = _askAt + Memory;
    }

    public void LetOneAsk() => _askAt = default;
}
