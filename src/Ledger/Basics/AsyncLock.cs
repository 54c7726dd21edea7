using System.Diagnostics.CodeAnalysis;

namespace Minter.Ledger;

/// <summary>A lock that can be held across an await. Waiters enter in the order they came.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore owns nothing to dispose until its wait handle is used."
)]
public sealed class AsyncLock
{
    private readonly SemaphoreSlim _semaphore = new(1);

    public async Task<IDisposable> EnterAsync(CancellationToken cancellation = default)
    {
        await _semaphore.WaitAsync(cancellation);
        return new Turn(_semaphore);
    }

    /// <summary>For a line behind work on the database, where each in turn may sit out a timeout.</summary>
    /// <exception cref="LedgerUnavailableException">The turn has not come within a minute, or the time given.</exception>
    internal async Task<IDisposable> EnterForDatabaseAsync(TimeSpan? patience = null) =>
        await _semaphore.WaitAsync(patience ?? TimeSpan.FromMinutes(1))
            ? new Turn(_semaphore)
            : throw new LedgerUnavailableException("Minter's database is too slow to answer.");

    private sealed class Turn(SemaphoreSlim semaphore) : IDisposable
    {
        public void Dispose() => semaphore.Release();
    }
}
