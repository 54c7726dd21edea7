namespace Minter.Ledger.Sql;

/// <summary>
/// Lets only so many use the database at once. Reads and writes wait in a queue each and go in alternately, so that a crowd of
/// either does not hold up the other.
/// </summary>
internal sealed class ConnectionLine(int places, TimeSpan patience, TimeProvider time)
{
    private readonly Lock _gate = new();
    private readonly Queue<TaskCompletionSource> _reads = new();
    private readonly Queue<TaskCompletionSource> _writes = new();
    private int _places = places;
    private int _taken;
    private bool _wasLastARead;

    /// <summary>Call <see cref="Leave"/> afterwards, unless it throws.</summary>
    public async Task EnterAsync(bool isRead)
    {
        var admission = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_gate)
        {
            (isRead ? _reads : _writes).Enqueue(admission);
            Admit();
        }

        try
        {
            await admission.Task.WaitAsync(patience, time);
        }
        catch (TimeoutException)
        {
            // It may have been let in at the last moment.
            admission.TrySetException(LedgerUnavailableException.TooSlow());
            await admission.Task;
        }
    }

    public void Leave()
    {
        lock (_gate)
        {
            _taken--;
            Admit();
        }
    }

    /// <summary>One place always stays.</summary>
    public void Resize(Func<int, int> change)
    {
        lock (_gate)
        {
            _places = Math.Max(1, change(_places));
            Admit();
        }
    }

    /// <summary>Gives everyone who waits this failure.</summary>
    public void TurnAway(Exception failure)
    {
        lock (_gate)
        {
            while (_reads.TryDequeue(out var waiting) || _writes.TryDequeue(out waiting))
            {
                waiting.TrySetException(failure);
            }
        }
    }

    private void Admit()
    {
        while (_taken < _places && _reads.Count + _writes.Count > 0)
        {
            _wasLastARead = _writes.Count == 0 || (_reads.Count > 0 && !_wasLastARead);
            if ((_wasLastARead ? _reads : _writes).Dequeue().TrySetResult())
            {
                _taken++;
            }
        }
    }
}
