using System.Runtime.CompilerServices;

namespace Minter.Gateway.Forwarding;

/// <summary>What one try at sending a request met on an HTTP/1 connection.</summary>
internal sealed class Attempt
{
    /// <summary>A connection is written to in the flow of the request that has it.</summary>
    public static AsyncLocal<Attempt?> Current { get; } = new();

    public bool ConnectionWasReused { get; set; }

    public bool GotBytes { get; set; }

    public long LastWriteAt { get; set; }
}

/// <summary>
/// Tells an <see cref="Attempt"/> what .NET does not: whether its connection had served another request, and whether
/// any reply came.
/// </summary>
internal sealed class WatchedConnection(Stream inner, TimeProvider time) : PassingStream
{
    private Attempt? _attempt;

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (Attempt.Current.Value is { } attempt)
        {
            attempt.ConnectionWasReused |= _attempt is not null && _attempt != attempt;
            attempt.LastWriteAt = time.GetTimestamp();
            _attempt = attempt;
        }

        return inner.WriteAsync(buffer, cancellationToken);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var count = await inner.ReadAsync(buffer, cancellationToken);
        _attempt?.GotBytes |= count > 0;
        return count;
    }

    public override Task FlushAsync(CancellationToken cancellationToken) => inner.FlushAsync(cancellationToken);

    protected override void Dispose(bool disposing)
    {
        inner.Dispose();
        base.Dispose(disposing);
    }
}
