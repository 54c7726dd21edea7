using System.IO.Pipelines;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Minter.Gateway.Forwarding;

/// <summary>
/// The connection to the caller. It also stands in for the request's lifetime while YARP runs, so that a caller who leaves
/// does not cancel the provider's reply, and a broken reply does not cut the caller off before being told why.
/// </summary>
internal sealed class CallerLine(HttpContext http, TimeSpan stallTimeout, TimeProvider time, CancellationToken deadline)
    : IHttpRequestLifetimeFeature
{
    private readonly IHttpRequestLifetimeFeature _lifetime =
        http.Features.GetRequiredFeature<IHttpRequestLifetimeFeature>();
    private readonly PipeWriter _writer = http.Response.BodyWriter;
    private readonly CancellationToken _left = http.RequestAborted;
    private bool _stalled;

    public bool IsGone => _stalled || _left.IsCancellationRequested;

    CancellationToken IHttpRequestLifetimeFeature.RequestAborted { get; set; } = deadline;

    void IHttpRequestLifetimeFeature.Abort() { }

    /// <summary>Never fails: what a caller is not there to read is discarded.</summary>
    public ValueTask SendAsync(ReadOnlyMemory<byte> bytes)
    {
        if (IsGone || bytes.IsEmpty)
        {
            return default;
        }

        var flush = _writer.WriteAsync(bytes);
        if (!flush.IsCompletedSuccessfully)
        {
            return new(WaitAsync(flush.AsTask()));
        }

        _ = flush.Result;
        return default;
    }

    /// <summary>Ends the reply as broken, so that a client that ignores error events does not take it for whole.</summary>
    public async Task CutAsync()
    {
        // A reset discards what the caller has not read yet.
        await Task.Delay(TimeSpan.FromMilliseconds(500), time, _left)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _lifetime.Abort();
    }

    public void Restore() => http.Features.Set(_lifetime);

    private async Task WaitAsync(Task flush)
    {
        await flush.WaitAsync(stallTimeout, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!flush.IsCompletedSuccessfully)
        {
            _stalled = true;
            _lifetime.Abort();
            await flush.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
