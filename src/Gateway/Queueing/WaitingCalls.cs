namespace Minter.Gateway.Queueing;

/// <summary>The calls that wait in one workshop's line, by key. The line's lock guards it.</summary>
internal sealed class WaitingCalls
{
    private readonly HashSet<QueuedKey> _keys = [];

    public int Count { get; private set; }

    /// <summary>A call may be removed while these are gone through.</summary>
    public IReadOnlyCollection<QueuedKey> Keys => _keys;

    public void Add(Ticket ticket)
    {
        ticket.Key.Waiting.Add(ticket);
        ticket.Key.Front = null;
        _keys.Add(ticket.Key);
        Count++;
    }

    /// <summary>False if it was not waiting.</summary>
    public bool Remove(Ticket ticket)
    {
        var key = ticket.Key;
        if (!key.Waiting.Remove(ticket))
        {
            return false;
        }

        key.Front = null;
        Count--;
        if (key.Waiting.Count == 0)
        {
            _keys.Remove(key);
        }

        return true;
    }
}
