using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Minter.Gateway.Errors;

namespace Minter.Gateway.Reading;

/// <summary>Reads request bodies, within a limit for each and a limit for all large ones together.</summary>
internal sealed class BodyReader(GatewayOptions options, TimeProvider time) : IDisposable
{
    public const int MaxBytes = 32 * Megabyte;

    private const int Megabyte = 1 << 20;

    /// <summary>A body this small costs about as much as its connection, and never waits.</summary>
    private const int SmallBytes = 64 * 1024;

    private static readonly Refusal TooLarge = new(
        413,
        "request_too_large",
        "The request is larger than 32 MB. Send fewer or smaller images and files, or shorten the conversation."
    );

    private static readonly Refusal NoRoom = new(
        429,
        "rate_limit_exceeded",
        "Too many large requests are being uploaded at once. Try again in a few seconds."
    )
    {
        RetryAfter = TimeSpan.FromSeconds(2),
    };

    // Each key has a share, so that one slow uploader cannot take the room of everybody else.
    private readonly Lazy<PartitionedRateLimiter<string>> _room = new(() =>
        PartitionedRateLimiter.CreateChained(
            PartitionedRateLimiter.Create<string, string>(keyId =>
                RateLimitPartition.GetConcurrencyLimiter(keyId, _ => Kilobytes(MaxBytes))
            ),
            PartitionedRateLimiter.Create<string, bool>(_ =>
                RateLimitPartition.GetConcurrencyLimiter(true, _ => Kilobytes(options.LargeBodyBytes))
            )
        )
    );

    public async ValueTask<RequestBody> ReadAsync(HttpContext http, string keyId)
    {
        var request = http.Request;
        if (http.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } serverLimit)
        {
            serverLimit.MaxRequestBodySize = null;
        }

        if (request.Headers.ContentEncoding is { Count: > 0 } encoding && encoding != "identity")
        {
            throw new RefusedException(
                Refusal.Invalid(
                    "Compressed request bodies are not supported. Send plain JSON, without `Content-Encoding`."
                )
            );
        }

        var body = new RequestBody();
        try
        {
            await FillAsync(http, keyId, body);
            return body;
        }
        catch (Exception failure)
        {
            body.Dispose();
            if (failure is IOException)
            {
                throw new RefusedException(
                    Refusal.Invalid("The request body did not arrive whole. Check your connection and send it again.")
                );
            }

            throw;
        }
    }

    public void Dispose()
    {
        if (_room.IsValueCreated)
        {
            _room.Value.Dispose();
        }
    }

    private static ConcurrencyLimiterOptions Kilobytes(int bytes) =>
        new() { PermitLimit = bytes / 1024, QueueLimit = int.MaxValue };

    private async ValueTask FillAsync(HttpContext http, string keyId, RequestBody body)
    {
        var (reader, declared, startedAt) = (http.Request.BodyReader, http.Request.ContentLength, time.GetTimestamp());
        var capacity = await GrowAsync(http, keyId, body, declared ?? SmallBytes / 2);
        while (true)
        {
            var read = await reader.ReadAsync();
            try
            {
                if (body.Length + read.Buffer.Length is var needed && needed > capacity)
                {
                    // Without a declared length, room is taken in two steps.
                    capacity = await GrowAsync(
                        http,
                        keyId,
                        body,
                        needed <= Megabyte ? Megabyte : Math.Max(needed, MaxBytes)
                    );
                }

                body.Append(read.Buffer);
            }
            finally
            {
                reader.AdvanceTo(read.Buffer.End);
            }

            if (read.IsCompleted)
            {
                return;
            }

            if (time.GetElapsedTime(startedAt) > options.UploadTimeout)
            {
                throw new IOException("The upload took too long.");
            }
        }
    }

    private async ValueTask<int> GrowAsync(HttpContext http, string keyId, RequestBody body, long capacity)
    {
        if (capacity > MaxBytes)
        {
            throw new RefusedException(TooLarge);
        }

        if (capacity > SmallBytes)
        {
            body.Allowance?.Dispose();
            body.Allowance = null;
            using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(30), time);
            using var either = CancellationTokenSource.CreateLinkedTokenSource(patience.Token, http.RequestAborted);
            try
            {
                var lease = await _room.Value.AcquireAsync(keyId, (int)(capacity / 1024), either.Token);
                body.Allowance = lease.IsAcquired ? lease : throw new RefusedException(NoRoom);
            }
            catch (OperationCanceledException) when (patience.IsCancellationRequested)
            {
                throw new RefusedException(NoRoom);
            }
        }

        body.Reserve((int)capacity);
        return (int)capacity;
    }
}
