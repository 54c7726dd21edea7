using Microsoft.AspNetCore.Http;
using Minter.Gateway.Errors;
using Minter.Gateway.Formats;
using Minter.Gateway.Receiving;

namespace Minter.Gateway.Routes;

/// <summary>
/// Answers what is not forwarded: preflights, a wrong base URL, and the routes that would show one attendee another's
/// data.
/// </summary>
internal sealed class StrayRequests(Reception reception, IEnumerable<Format> formats)
{
    private readonly string _offered =
        $"{string.Join(", ", formats.Select(format => $"POST {format.Route}"))}, GET /v1/models and GET /v1/key";

    public bool HasWrongBaseUrl(HttpContext http) =>
        http.GetEndpoint() is null
        && http.Request.Path.Value is { } path
        && (
            HttpMethods.IsPost(http.Request.Method)
                ? formats.Any(format => path.EndsWith(format.Path, StringComparison.Ordinal))
                : path.EndsWith("/models", StringComparison.Ordinal)
        );

    public Task HandleAsync(HttpContext http)
    {
        var request = http.Request;
        var headers = http.Response.Headers;
        var call = reception.Begin(http);
        if (HttpMethods.IsOptions(request.Method))
        {
            // The wildcard does not cover Authorization.
            http.Response.StatusCode = StatusCodes.Status204NoContent;
            var asked = request.Headers.AccessControlRequestHeaders.ToString();
            headers.AccessControlAllowHeaders =
                asked.Length > 0 && !asked.AsSpan().ContainsAnyExceptInRange(' ', '~') ? asked : "authorization, *";
            headers.AccessControlAllowMethods = "GET, POST";
            headers.AccessControlMaxAge = "7200";
            return Task.CompletedTask;
        }

        var ofFiles = request.Path.StartsWithSegments("/v1/files")
            ? $"All attendees share one account at the provider, so files are not stored there. {Refuse.SendInline} "
            : "";
        var advice = request.Path.StartsWithSegments("/v1")
            ? $"{ofFiles}A workshop key works with {_offered}."
            : $"The base URL must end in {request.PathBase}/v1, with only the host before it.";
        return reception.RefuseAsync(
            call,
            new(404, RefusalCodes.UnknownRoute, $"Minter does not serve this route. {advice}")
        );
    }
}
