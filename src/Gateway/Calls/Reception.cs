using System.Globalization;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Errors;
using Minter.Gateway.Telemetry;
using Minter.Ledger;
using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.Refusals;
using Minter.Ledger.Workshops;

namespace Minter.Gateway.Calls;

/// <summary>What every route of <c>/v1</c> shares: a request id, CORS, the caller's key, and the one way to refuse.</summary>
internal sealed class Reception(ILedger ledger, WorkshopCatalog catalog, RefusalLog refusals, GatewayTelemetry telemetry, TimeProvider time)
{
    private static readonly Refusal NoKey = new(
        401, "invalid_api_key", "No API key was found. Send the key from your key page as `Authorization: Bearer KEY`, with the word Bearer, or as `x-api-key: KEY`.");

    /// <summary>For routes that both SDKs call.</summary>
    public static Dialect DialectOf(HttpRequest request) => request.Headers.ContainsKey("anthropic-version") ? Dialect.Anthropic : Dialect.OpenAI;

    public GatewayCall Begin(HttpContext http, Dialect dialect)
    {
        var call = new GatewayCall(http, SortableId.Next("req_", time.GetUtcNow()), dialect);
        call.WriteHeaders();
        return call;
    }

    /// <summary>Finds the caller's key and its workshop, without reading the body. Null once the call has been refused.</summary>
    /// <exception cref="LedgerUnavailableException">The store cannot answer.</exception>
    public async ValueTask<Workshop?> AdmitAsync(GatewayCall call)
    {
        var (bearer, apiKey) = HashesOf(call.Http.Request.Headers);

        // Anthropic's SDKs send both headers when the environment also holds a token of their own.
        call.Key = bearer is null ? null : await ledger.IdentifyAsync(bearer);
        call.Key ??= apiKey is null ? null : await ledger.IdentifyAsync(apiKey);
        var workshop = call.Key is null ? null : catalog.Find(call.Key.Workshop);
        if (workshop is { Can.MeterCalls: true })
        {
            return workshop;
        }

        await RefuseAsync(call, call.Key is not null ? HoldRefusals.OfWorkshop(workshop) : (bearer ?? apiKey) is null ? NoKey : HoldRefusals.UnknownKey);
        return null;
    }

    public async Task RefuseAsync(GatewayCall call, Refusal refusal)
    {
        Note(call, refusal);
        var response = call.Http.Response;
        var body = ErrorBody.Of(refusal, call.Dialect, call.Id);
        (response.StatusCode, response.ContentType, response.ContentLength) = (refusal.Status, "application/json; charset=utf-8", body.Length);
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

    /// <summary>Keeps the reason for the key page and the dashboard.</summary>
    public void Note(GatewayCall call, Refusal refusal)
    {
        telemetry.Refused(call, refusal);
        if (call.Key is { } key)
        {
            refusals.Add(new() { Id = call.Id, Workshop = key.Workshop, KeyId = key.KeyId, At = time.GetUtcNow(), Code = refusal.Code, Message = refusal.Message });
        }
    }

    private static (string? Bearer, string? ApiKey) HashesOf(IHeaderDictionary headers)
    {
        var authorization = headers.Authorization.ToString().AsSpan();
        return (
            authorization.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase) ? HashOf(authorization["Bearer ".Length..]) : null,
            HashOf(headers["x-api-key"].ToString()));
    }

    private static string? HashOf(ReadOnlySpan<char> secret) => secret.Trim() is { Length: > 0 } trimmed ? KeySecret.Hash(trimmed) : null;
}
