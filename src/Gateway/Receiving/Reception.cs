using System.Globalization;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Formats;
using Minter.Gateway.Telemetry;
using Minter.Ledger;
using Minter.Ledger.Keys;

namespace Minter.Gateway.Receiving;

/// <summary>What every route of <c>/v1</c> shares: a request id, CORS, the caller's key, and the one way to refuse.</summary>
internal sealed class Reception(
    ILedger ledger,
    WorkshopCatalog catalog,
    RefusalLog refusals,
    IEnumerable<Format> formats,
    GatewayTelemetry telemetry,
    GatewayOptions options,
    TimeProvider time
)
{
    private static readonly Refusal NoKey = new(
        401,
        RefusalCodes.InvalidApiKey,
        "No API key was found. Send the key from your key page as `Authorization: "
            + "Bearer KEY`, with the word Bearer, or as `x-api-key: KEY`."
    );

    /// <summary>For a route that is of no format, and that the clients of all of them call.</summary>
    public GatewayCall Begin(HttpContext http) =>
        Begin(
            http,
            formats.FirstOrDefault(format => format.Dialect.IsSpokenIn(http.Request))?.Dialect ?? Dialect.Usual
        );

    public GatewayCall Begin(HttpContext http, Dialect dialect)
    {
        var call = new GatewayCall(http, SortableId.Next("req_", time.GetUtcNow()), dialect, time.GetTimestamp());
        call.WriteHeaders();
        return call;
    }

    /// <summary>
    /// Admits the caller, without reading the body, and lets <paramref name="answer"/> go on. It may give a refusal or
    /// throw one.
    /// </summary>
    public async Task AnswerAsync(GatewayCall call, Func<Workshop, ValueTask<Refusal?>> answer)
    {
        Refusal? refusal = null;
        try
        {
            refusal = await AdmitAsync(call, answer);
        }
        catch (RefusedException refused)
        {
            refusal = refused.Refusal;
        }
        catch (LedgerUnavailableException outage)
        {
            refusal = Refuse.LedgerUnavailable(outage.Message);
        }
        catch (OperationCanceledException) when (call.Http.RequestAborted.IsCancellationRequested)
        {
            // The caller left before anything was held.
        }

        if (refusal is not null)
        {
            await RefuseAsync(call, refusal);
        }
    }

    /// <summary>The caller's workshop as it stands.</summary>
    /// <exception cref="RefusedException">It is gone, or no longer uses the gateway.</exception>
    public Workshop WorkshopOf(GatewayCall call)
    {
        var workshop = catalog.Find(call.Key!.Workshop);
        return workshop is { Can.MeterCalls: true }
            ? workshop
            : throw new RefusedException(HoldRefusals.OfWorkshop(workshop));
    }

    /// <summary>The caller's key as it stands. It may be empty, disabled or paused.</summary>
    /// <exception cref="RefusedException">The key is revoked or expired, or its secret has been replaced.</exception>
    public async ValueTask<KeyStatus> LiveKeyAsync(GatewayCall call, Workshop workshop)
    {
        var status = await ledger.ReadKeyAsync(workshop, call.Key!.KeyId);
        return HoldRefusals.OfStanding(status, call.Key.SecretHash, time.GetUtcNow()) is { } refusal
            ? throw new RefusedException(refusal)
            : status!;
    }

    /// <summary>Once an answer has begun, the refusal is only noted.</summary>
    public async Task RefuseAsync(GatewayCall call, Refusal refusal)
    {
        Note(call, refusal);

        // The link can rest on the caller's Host header, so it is added after the note and nobody else is shown it.
        if (refusal.Status == 402 && options.FindKeyPage is { } find && await find(call.Http, call.Key!) is { } url)
        {
            refusal = refusal with { Message = $"{refusal.Message} Your key page: {url}" };
        }

        if (call.Http.Response.HasStarted)
        {
            if (call.Caller is { HasOnlyWaited: true } caller)
            {
                await caller.RefuseAsync(refusal, isMidway: false);
            }

            return;
        }

        var response = call.Http.Response;
        var body = call.Dialect.ErrorBody(refusal, call.Id);
        response.StatusCode = refusal.Status;
        response.ContentType = "application/json; charset=utf-8";
        response.ContentLength = body.Length;
        response.Headers.XContentTypeOptions = "nosniff";
        if (refusal.RetryAfter is { } wait)
        {
            response.Headers.RetryAfter = Math.Ceiling(wait.TotalSeconds).ToString(CultureInfo.InvariantCulture);
        }

        if (refusal.IsFinal)
        {
            response.Headers["x-should-retry"] = "false";
        }

        await response.BodyWriter.WriteAsync(body);
    }

    private async ValueTask<Refusal?> AdmitAsync(GatewayCall call, Func<Workshop, ValueTask<Refusal?>> answer)
    {
        var (bearer, apiKey) = HashesOf(call);

        // Anthropic's SDKs send both headers when the environment also holds a token of their own.
        call.Key = bearer is null ? null : await ledger.IdentifyAsync(bearer);
        call.Key ??= apiKey is null ? null : await ledger.IdentifyAsync(apiKey);
        if (call.Key is null)
        {
            return (bearer ?? apiKey) is null ? NoKey : HoldRefusals.UnknownKey;
        }

        return await answer(WorkshopOf(call));
    }

    /// <summary>Keeps the reason for the key page and the dashboard.</summary>
    private void Note(GatewayCall call, Refusal refusal)
    {
        telemetry.Refused(call, refusal);
        options.WatchRefusals?.Invoke(refusal);
        if (call.Key is { } key)
        {
            refusals.Add(
                new()
                {
                    Id = call.Id,
                    Workshop = key.Workshop,
                    KeyId = key.KeyId,
                    At = time.GetUtcNow(),
                    Code = refusal.Code,
                    Message = refusal.Message,
                    Cause = refusal.Cause,
                    NeededNanos = refusal.NeededNanos,
                    LeftNanos = refusal.LeftNanos,
                    EstimateNanos = refusal.EstimateNanos,
                    Model = refusal.Model,
                    RetryAt = time.GetUtcNow() + refusal.RetryAfter,
                }
            );
        }
    }

    private static (string? Bearer, string? ApiKey) HashesOf(GatewayCall call)
    {
        var headers = call.Http.Request.Headers;
        var authorization = headers.Authorization.ToString().AsSpan();
        return (
            authorization.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase)
                ? HashOf(authorization["Bearer ".Length..])
                : null,
            HashOf(headers["x-api-key"].ToString())
                ?? HashOf(headers["api-key"].ToString())
                ?? HashOf(call.Dialect.KeyIn(call.Http.Request))
        );
    }

    private static string? HashOf(ReadOnlySpan<char> secret) =>
        secret.Trim() is { Length: > 0 } trimmed ? KeySecret.Hash(trimmed) : null;
}
