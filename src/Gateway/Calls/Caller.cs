using Microsoft.AspNetCore.Http;
using Minter.Gateway.Formats;

namespace Minter.Gateway.Calls;

/// <summary>The connection to the caller. A caller who leaves or stalls does not end the provider's reply, which is still billed.</summary>
internal sealed class Caller(GatewayCall call, GatewayOptions options, TimeProvider time)
{
    private static readonly byte[] Comment = ": keep-alive\n\n"u8.ToArray();
    private static readonly byte[] Space = " "u8.ToArray();

    private readonly HttpResponse _response = call.Http.Response;
    private readonly CancellationToken _left = call.Http.RequestAborted;
    private long _lastSentAt = call.StartedAt;
    private bool _stalled;

    public bool IsGone => _stalled || _left.IsCancellationRequested;

    /// <summary>Whether the status and the headers have gone out.</summary>
    public bool HasStarted => _response.HasStarted;

    /// <summary>Whether it has been sent nothing but heartbeats, so that a refusal is still to be told.</summary>
    public bool HasOnlyWaited { get; private set; } = true;

    public FormatRequest Request { get; set; } = null!;

    /// <summary>Null while the call waits.</summary>
    public Grant? Grant { get; set; }

    /// <summary>What the reply was labelled as, once it has started.</summary>
    public bool IsStream { get; private set; }

    /// <summary>The provider's own label, which passes only where it agrees: nothing it sends may become a page of this origin.</summary>
    public string? ProviderType { get; set; }

    /// <summary>Never fails: what a caller is not there to read is discarded.</summary>
    public ValueTask SendAsync(ReadOnlyMemory<byte> bytes, bool isStream)
    {
        HasOnlyWaited = false;
        return WriteAsync(bytes, isStream);
    }

    /// <summary>
    /// Sends what every client skips, if the connection has been quiet for too long. Call it only between events, or before a
    /// plain reply.
    /// </summary>
    public ValueTask BeatAsync()
    {
        var isAnswering = HasStarted || Grant?.Status is >= 200 and < 300;
        var isStream = HasStarted ? IsStream : Request.IsStream;
        var isDue = time.GetElapsedTime(_lastSentAt) >= options.Heartbeat * (isAnswering ? 1 : 3);

        // Only events and JSON have something that clients skip.
        return isDue && (isStream || Request.ReplyType == FormatRequest.Json)
            ? WriteAsync(isStream ? Comment : Space, isStream)
            : default;
    }

    /// <summary>A reply that has started can no longer have a status, so it ends with the error and is then cut.</summary>
    /// <param name="isMidway">Whether it has stopped within an event or a document, where no error can follow.</param>
    public async ValueTask<Refusal?> RefuseAsync(Refusal refusal, bool isMidway)
    {
        if (HasStarted)
        {
            var error = IsStream ? call.Dialect.ErrorEvent(refusal, call.Id) : call.Dialect.ErrorBody(refusal, call.Id);
            await SendAsync(isMidway ? default : error, IsStream);
            await CutAsync();
        }

        return refusal;
    }

    /// <summary>A browser goes by the last type of a list, and runs any type that ends in <c>+xml</c>.</summary>
    private static bool Agrees(string given, string type, bool isStream) =>
        !given.AsSpan().ContainsAnyExceptInRange(' ', '~')
        && !given.AsSpan().ContainsAny(',', '+')
        && (
            given.StartsWith(
                type.StartsWith("audio/", StringComparison.Ordinal) ? "audio/" : type,
                StringComparison.Ordinal
            ) || (!isStream && given.StartsWith(FormatRequest.Json, StringComparison.Ordinal))
        );

    private ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, bool isStream)
    {
        if (IsGone || bytes.IsEmpty)
        {
            return default;
        }

        if (!HasStarted)
        {
            Label(isStream);
        }

        _lastSentAt = time.GetTimestamp();
        var flush = _response.BodyWriter.WriteAsync(bytes);
        if (!flush.IsCompletedSuccessfully)
        {
            return new(WaitAsync(flush.AsTask()));
        }

        _ = flush.Result;
        return default;
    }

    /// <summary>Ends the reply as broken, so that a client that ignores error events does not take it for whole.</summary>
    private async Task CutAsync()
    {
        // A reset discards what the caller has not read yet.
        await Task.Delay(TimeSpan.FromMilliseconds(500), time, _left)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        call.Http.Abort();
    }

    private void Label(bool isStream)
    {
        IsStream = isStream;
        var type =
            isStream ? "text/event-stream"
            : _response.StatusCode < 300 ? Request.ReplyType
            : FormatRequest.Json;
        _response.ContentType = ProviderType is { } given && Agrees(given, type, isStream) ? given : type;
        if (!isStream && type != FormatRequest.Json)
        {
            _response.Headers.XContentTypeOptions = "nosniff";
        }

        if (isStream)
        {
            ReplyHeaders.WriteUnbuffered(_response.Headers);
        }

        if (Request.Dropped.Names is { } dropped)
        {
            ReplyHeaders.WriteDropped(_response.Headers, dropped);
        }

        if (Request.HasOutputLimit && Grant is { } grant)
        {
            ReplyHeaders.WriteOutputLimit(_response.Headers, grant.OutputLimit);
        }
    }

    private async Task WaitAsync(Task flush)
    {
        await flush.WaitAsync(options.CallerStallTimeout, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!flush.IsCompletedSuccessfully)
        {
            _stalled = true;
            call.Http.Abort();
            await flush.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
