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
        return new Releaser(_semaphore);
    }

    /// <summary>For a lock around database work. In an outage each holder waits for a timeout, so waiting is limited.</summary>
    /// <exception cref="LedgerUnavailableException">The lock was not free within a minute, or the time given.</exception>
    internal async Task<IDisposable> EnterForDatabaseAsync(TimeSpan? patience = null) =>
        await _semaphore.WaitAsync(patience ?? TimeSpan.FromMinutes(1))
            ? new Releaser(_semaphore)
            : throw LedgerUnavailableException.TooSlow();

    private sealed class Releaser(SemaphoreSlim semaphore) : IDisposable
    {
        public void Dispose() => semaphore.Release();
    }
}
