using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Web;

/// <summary>
/// Serves Minter under the path of MINTER_PUBLIC_URL, whether or not the proxy takes that path off. Code writes addresses from
/// Minter's own root, and the path is put before them here, so that no page can forget it.
/// </summary>
internal sealed partial class PathPrefix(PortalOptions options) : IStartupFilter
{
    public static string AddTo(string html, PathString prefix) =>
        prefix.HasValue ? LocalAddress().Replace(html, prefix.ToUriComponent()) : html;

    /// <summary>The page that a request came from, as an address from Minter's own root.</summary>
    public static string? RefererOf(HttpRequest request) =>
        request.GetTypedHeaders().Referer is { IsAbsoluteUri: true } referer
        && PathString.FromUriComponent(referer).StartsWithSegments(request.PathBase, out var path)
            ? path.ToUriComponent() + referer.Query
            : null;

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
        options.PublicUrl is { } url
        && new PathString(new Uri(url).AbsolutePath.TrimEnd('/')) is { HasValue: true } prefix
            ? app => next(app.Use((http, onward) => onward(Under(prefix, http))))
            : next;

    private static HttpContext Under(PathString prefix, HttpContext http)
    {
        var request = http.Request;
        request.PathBase = prefix;
        request.Path =
            !request.Path.StartsWithSegments(prefix, out var rest) ? request.Path
            : rest.HasValue ? rest
            : "/";
        http.Response.OnStarting(() =>
        {
            if (http.Response.Headers.Location is [['/', ..] location])
            {
                http.Response.Headers.Location = prefix.ToUriComponent() + location;
            }

            return Task.CompletedTask;
        });
        return http;
    }

    /// <summary>Users' text cannot look like this, since its quotes are escaped.</summary>
    [GeneratedRegex("""(?<= (?:href|src|action|data-live-url)=")(?=/(?!/))""")]
    private static partial Regex LocalAddress();
}
