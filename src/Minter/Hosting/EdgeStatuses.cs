using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Minter.Hosting;

/// <summary>
/// Cloudflare puts its own page in place of a 502 or 504, so the caller would never read what happened and what it cost. It passes a
/// 503 on, and SDKs retry that just as they do those. 520 to 526 are its own statuses, which a provider behind it can hand to Minter.
/// </summary>
internal static class EdgeStatuses
{
    /// <summary>The status changes as the headers go out, so this holds for every route, and records keep the true one.</summary>
    public static void UseEdgeStatuses(this IApplicationBuilder app) =>
        app.Use(
            (http, next) =>
            {
                if (http.Request.Headers.ContainsKey("CF-Ray"))
                {
                    http.Response.OnStarting(state => KeepWords((HttpResponse)state), http.Response);
                }

                return next(http);
            }
        );

    private static Task KeepWords(HttpResponse response)
    {
        if (response.StatusCode is 502 or 504 or (>= 520 and <= 526))
        {
            response.StatusCode = StatusCodes.Status503ServiceUnavailable;
        }

        return Task.CompletedTask;
    }
}
