using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Attendees;

/// <summary>
/// A handler's parameter for the browser that asks, known by a random cookie. The cookie is set with the claim form and not
/// with its answer, so that a double click or a lost answer is still the same browser. It does not depend on MINTER_SECRET.
/// </summary>
internal sealed record BrowserCookie(string Hash) : Browser(Hash)
{
    private const int TokenLength = 48;

    public static ValueTask<BrowserCookie> BindAsync(HttpContext http)
    {
        // The __Host- prefix keeps a sibling domain from planting a cookie, and needs https. It is used only with MINTER_PUBLIC_URL: an
        // address set on the dashboard can change, and a renamed cookie would cut attendees off from their keys.
        var name = http.Request.IsHttps && PublicAddress.Of(http).IsFixed ? "__Host-minter-browser" : "minter-browser";
        if (http.Request.Cookies[name] is not { Length: TokenLength } token)
        {
            token = RandomNumberGenerator.GetHexString(TokenLength, lowercase: true);
            http.Response.Cookies.Append(
                name,
                token,
                new()
                {
                    HttpOnly = true,
                    Secure = http.Request.IsHttps,
                    SameSite = SameSiteMode.Lax,
                    MaxAge = TimeSpan.FromDays(400),
                }
            );
        }

        return ValueTask.FromResult(new BrowserCookie(KeySecret.Hash(token)));
    }
}
