using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Attendees;

/// <summary>What a holder's form has just done.</summary>
public enum HolderAct
{
    Replaced,
    Consented,
    Corrected,
    Recovered,
}

/// <summary>
/// Goes to the key page with a notice. A cookie carries that once; in the address it would come back with every reload and every Back.
/// </summary>
internal sealed class BackToKey(Workshop workshop, HolderAct act) : IResult
{
    private const string Cookie = "minter-done";

    public static HolderAct? TakeAct(HttpContext http)
    {
        if (!Enum.TryParse<HolderAct>(http.Request.Cookies[Cookie], out var act))
        {
            return null;
        }

        http.Response.Cookies.Delete(Cookie, OptionsFor(http));
        return act;
    }

    public Task ExecuteAsync(HttpContext httpContext)
    {
        httpContext.Response.Cookies.Append(Cookie, act.ToString(), OptionsFor(httpContext));
        return Results.Redirect(workshop.KeyUrl()).ExecuteAsync(httpContext);
    }

    private static CookieOptions OptionsFor(HttpContext http) =>
        new()
        {
            HttpOnly = true,
            Secure = http.Request.IsHttps,
            SameSite = SameSiteMode.Lax,
        };
}
