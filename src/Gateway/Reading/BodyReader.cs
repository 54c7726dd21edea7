using System.IO.Pipelines;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Hosting;
using Minter.Gateway.Errors;

namespace Minter.Gateway.Reading;

/// <summary>Reads request bodies, within a limit for each, a limit for all large ones together, and a limit on every wait.</summary>
internal sealed class BodyReader(
    BodyRoom room,
    GatewayOptions options,
    IHostApplicationLifetime host,
    TimeProvider time
)
{
    public const int MaxBytes = 32 << 20;

    /// <summary>A body this small costs about as much as its connection, and never waits.</summary>
    private const int SmallBytes = 16 * 1024;

    /// <summary>An agent's turn fits, and is read without growing and without a look at its key first.</summary>
    private const int UsualBytes = 512 * 1024;

    /// <summary>How often a body that is slow to come is looked at.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private static readonly Refusal TooLarge = new(
        413,
        RefusalCodes.RequestTooLarge,
        "The request is larger than 32 MB. Send fewer or smaller images, files or recordings, or shorten the conversation."
    );

    private static readonly Refusal Stalled = new(
        408,
        RefusalCodes.InvalidRequest,
        "The request body stopped arriving, or took too long. Check your connection and send it again."
    );

    /// <param name="checkKey">
    /// Throws for a secret that no longer works. It is called before a large body is read, and once any body proves slow; for the
    /// others the hold says the same a moment later, at no cost.
    /// </param>
    /// <param name="waitFor">Waits until there is memory, or throws.</param>
    public async ValueTask<RequestBody> ReadAsync(
        HttpContext http,
        string keyId,
        Func<ValueTask> checkKey,
        Func<Task, Task> waitFor
    )
    {
        var headers = http.Request.Headers;
        if (http.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } serverLimit)
        {
            serverLimit.MaxRequestBodySize = null;
        }

        if (headers.ContentEncoding is { Count: > 0 } encoding && encoding != "identity")
        {
            throw new RefusedException(
                Refuse.Invalid(
                    "Compressed request bodies are not supported. Send it plain, without `Content-Encoding`."
                )
            );
        }

        var body = new RequestBody();
        try
        {
            await FillAsync(http, keyId, body, checkKey, waitFor);
            body.Share?.EndUpload();
            return body;
        }
        catch (Exception failure)
        {
            body.Dispose();
            if (failure is IOException)
            {
                throw new RefusedException(
                    Refuse.Invalid("The request body did not arrive whole. Check your connection and send it again.")
                );
            }

            throw;
        }
    }

    private async ValueTask FillAsync(
        HttpContext http,
        string keyId,
        RequestBody body,
        Func<ValueTask> checkKey,
        Func<Task, Task> waitFor
    )
    {
        var reader = http.Request.BodyReader;
        var declared = http.Request.ContentLength;
        if (declared > MaxBytes)
        {
            throw new RefusedException(TooLarge);
        }

        var startedAt = time.GetTimestamp();
        var isChecked = false;
        var lastBytesAt = startedAt;
        ITimer? ticks = null;
        try
        {
            var isComplete = false;
            while (!isComplete)
            {
                var isLarge =
                    declared > UsualBytes || body.Length > UsualBytes || http.Request.Headers.Expect.Count > 0;
                if (!isChecked && (isLarge || time.GetElapsedTime(startedAt) >= Tick / 2))
                {
                    isChecked = true;
                    await checkKey();
                }

                var reading = reader.ReadAsync();
                ticks ??= reading.IsCompleted
                    ? null
                    : time.CreateTimer(state => ((PipeReader)state!).CancelPendingRead(), reader, Tick, Tick);
                var read = await reading;
                var lengthBefore = body.Length;
                try
                {
                    if (body.Length + read.Buffer.Length is var needed && needed > body.Capacity)
                    {
                        var size = NextSize(declared, body, needed);
                        if (size > SmallBytes)
                        {
                            body.Share ??= room.Open(
                                keyId,
                                declared is null ? null : RequestBody.SizeFor((int)declared)
                            );
                            if (body.Share.GrowToAsync(size) is { IsCompleted: false } memory)
                            {
                                // The wait is no part of the time that the upload may take.
                                var waitedFrom = time.GetTimestamp();
                                await waitFor(memory);
                                startedAt += time.GetTimestamp() - waitedFrom;
                            }
                        }

                        body.GrowTo(size);
                    }

                    body.Append(read.Buffer);
                }
                finally
                {
                    reader.AdvanceTo(read.Buffer.End);
                }

                isComplete = read.IsCompleted;
                lastBytesAt = body.Length > lengthBefore ? time.GetTimestamp() : lastBytesAt;
                if (!isComplete && IsOverdue(startedAt, lastBytesAt))
                {
                    throw new RefusedException(Stalled);
                }
            }
        }
        finally
        {
            // This waits for a tick that is running, which must not reach the connection's next request.
            if (ticks is not null)
            {
                await ticks.DisposeAsync();
            }
        }
    }

    private bool IsOverdue(long startedAt, long lastBytesAt) =>
        time.GetElapsedTime(lastBytesAt) > options.UploadIdleTimeout
        || time.GetElapsedTime(startedAt)
            > (host.ApplicationStopping.IsCancellationRequested ? 3 * Tick : options.UploadTimeout);

    /// <summary>To at most twice what has arrived, or to the usual size.</summary>
    private static int NextSize(long? declared, RequestBody body, long needed)
    {
        var least = Math.Max(declared is null ? 0 : UsualBytes, Math.Max(needed, 2L * body.Capacity));
        return needed > MaxBytes
            ? throw new RefusedException(TooLarge)
            : RequestBody.SizeFor((int)Math.Min(declared ?? MaxBytes, least));
    }
}
