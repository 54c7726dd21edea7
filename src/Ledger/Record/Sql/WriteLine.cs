namespace Minter.Ledger.Sql;

/// <summary>
/// Lets this process's writers in one at a time, in the order they came. A long line is no outage: a writer keeps its place until
/// a whole minute passes in which nobody before it commits.
/// </summary>
internal sealed class WriteLine(TimeProvider time)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly AsyncLock _lock = new();
    private long _commits;

    public async Task<IDisposable> EnterAsync()
    {
        using var givingUp = new CancellationTokenSource();
        var entering = _lock.EnterAsync(givingUp.Token);
        long before;
        do
        {
            before = Interlocked.Read(ref _commits);
            await ((Task)entering).WaitAsync(Patience, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        } while (!entering.IsCompleted && Interlocked.Read(ref _commits) != before);

        // This does nothing to a writer that has been let in, even at the last moment.
        await givingUp.CancelAsync();
        try
        {
            return await entering;
        }
        catch (OperationCanceledException)
        {
            throw LedgerUnavailableException.TooSlow();
        }
    }

    public void NoteCommit() => Interlocked.Increment(ref _commits);
}
