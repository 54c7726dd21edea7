using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations;

namespace Minter.ClaimPortal.Web;

/// <summary>The address that attendees are given, beside the one that this request came by.</summary>
/// <param name="Given">With its path, and no slash at the end.</param>
/// <param name="Opened">Where this browser seems to be. Only the browser itself knows for sure.</param>
/// <param name="IsFixed">Whether MINTER_PUBLIC_URL says it, so that the dashboard cannot.</param>
internal sealed record PublicAddress(string Given, string Opened, bool IsFixed)
{
    public static PublicAddress Of(HttpContext http) =>
        http.Features.Get<PublicAddress>() ?? Find(http.Request, null, isFixed: false);

    /// <summary>Also gives the request the scheme and host from which secure cookies and redirect URIs follow.</summary>
    public static async Task ApplyAsync(HttpContext http, AddressOperations addresses)
    {
        var request = http.Request;
        var address = Find(request, await addresses.StatedAsync(), addresses.IsFixed);
        http.Features.Set(address);

        var given = new Uri(address.Given);
        if (address.IsFixed)
        {
            request.Scheme = given.Scheme;
            request.Host = new(given.Authority);
            return;
        }

        // An address set on the dashboard may be a dead tunnel's, or have the wrong scheme. So it applies only to requests that came by
        // it, and never makes cookies secure by itself. An organizer can then always sign in to change it.
        var cameByIt = new Uri(address.Opened).Authority == given.Authority;
        if (CameByHttps(request) || (cameByIt && given.Scheme == Uri.UriSchemeHttps && IsSecureContext(request, given)))
        {
            request.Scheme = Uri.UriSchemeHttps;
        }

        if (cameByIt)
        {
            request.Host = new(given.Authority);
        }
    }

    /// <summary>Browsers send this header only over https, and to their own machine.</summary>
    private static bool IsSecureContext(HttpRequest request, Uri opened) =>
        request.Headers.ContainsKey("Sec-Fetch-Mode") && !opened.IsLoopback;

    // X-Forwarded-Host can be forged, so it is only shown to the organizer, and never used in an address that is handed out.
    private static PublicAddress Find(HttpRequest request, string? stated, bool isFixed)
    {
        var scheme = CameByHttps(request) ? Uri.UriSchemeHttps : request.Scheme;
        var own = OriginOf(scheme, request.Headers.Host.ToString()) ?? $"{scheme}://localhost";
        return new(
            stated ?? own,
            (OriginOf(scheme, First(request, "X-Forwarded-Host")) ?? own) + request.PathBase,
            isFixed
        );
    }

    /// <summary>These headers can be forged, which only gets the forger links and cookies for https.</summary>
    private static bool CameByHttps(HttpRequest request) =>
        First(request, "X-Forwarded-Proto") == Uri.UriSchemeHttps
        || First(request, "Forwarded").Contains("proto=https", StringComparison.OrdinalIgnoreCase)
        || First(request, "Referer").StartsWith($"https://{request.Headers.Host}/", StringComparison.OrdinalIgnoreCase);

    private static string First(HttpRequest request, string header) =>
        request.Headers[header].ToString().Split(',')[0].Trim();

    private static string? OriginOf(string scheme, string host) =>
        Uri.TryCreate($"{scheme}://{host}", UriKind.Absolute, out var url) ? $"{scheme}://{url.Authority}" : null;
}
