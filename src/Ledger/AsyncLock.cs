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

    private sealed class Turn(SemaphoreSlim semaphore) : IDisposable
    {
        public void Dispose() => semaphore.Release();
    }
}
