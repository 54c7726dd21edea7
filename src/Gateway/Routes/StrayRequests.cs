using Microsoft.AspNetCore.Http;
using Minter.Gateway.Receiving;
using Minter.Gateway.Wires;
using Minter.Ledger.Refusals;

namespace Minter.Gateway.Routes;

/// <summary>
/// Answers what is not forwarded: preflights, a wrong base URL, and the routes that would show one attendee another's
/// data.
/// </summary>
internal sealed class StrayRequests(Reception reception)
{
    private static readonly string Offered =
        $"{string.Join(", ", Wire.All.Select(wire => $"POST /v1{wire.Path}"))}, GET /v1/models and GET /v1/key";

    public static bool HasWrongBaseUrl(HttpContext http) =>
        http.GetEndpoint() is null
        && http.Request.Path.Value is { } path
        && (
            HttpMethods.IsPost(http.Request.Method)
                ? Wire.All.Any(wire => path.EndsWith(wire.Path, StringComparison.Ordinal))
                : path.EndsWith("/models", StringComparison.Ordinal)
        );

    public Task HandleAsync(HttpContext http)
    {
        var (request, headers) = (http.Request, http.Response.Headers);
        var call = reception.Begin(http, Reception.DialectOf(request));
        if (HttpMethods.IsOptions(request.Method))
        {
            // The wildcard does not cover Authorization.
            http.Response.StatusCode = StatusCodes.Status204NoContent;
            var asked = request.Headers.AccessControlRequestHeaders.ToString();
            headers.AccessControlAllowHeaders =
                asked.Length > 0 && !asked.AsSpan().ContainsAnyExceptInRange(' ', '~') ? asked : "authorization, *";
            (headers.AccessControlAllowMethods, headers.AccessControlMaxAge) = ("GET, POST", "7200");
            return Task.CompletedTask;
        }

        var advice = request.Path.StartsWithSegments("/v1")
            ? $"A workshop key works with {Offered}."
            : $"The base URL must end in {request.PathBase}/v1, with only the host before it.";
        return reception.RefuseAsync(
            call,
            new(404, RefusalCodes.UnknownRoute, $"Minter does not serve this route. {advice}")
        );
    }
}
