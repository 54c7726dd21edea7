using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Api;

internal static class PathValues
{
    /// <summary>Kestrel leaves %2F in a path encoded, and a group's name or an email may hold a slash.</summary>
    public static string PathText(this HttpContext http, string name) =>
        ((string)http.Request.RouteValues[name]!).Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);
}
