using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Attendees.Claims;

internal static class ClaimEndpoints
{
    /// <summary>Longer than any field may be, so that the field's own check sees that it is too long.</summary>
    private const int MaxFieldLength = 1000;

    public static void MapClaims(this IEndpointRouteBuilder routes)
    {
        var pages = routes.MapPublicPages();
        pages.MapGet("/", (BrowserCookie browser, ClaimPages claims) => claims.HomeAsync(browser));
        pages.MapPost("/", (BrowserCookie browser, IFormCollection form, CodeEntry entry) =>
            entry.SubmitAsync(browser, Field(form["code"]))
        );
        pages.MapGet(
            "/w/{slug}",
            (RoutedWorkshop at, BrowserCookie browser, string? code, string? pass, string? form, ClaimPages claims) =>
                claims.ArriveAsync(
                    at.Workshop,
                    browser,
                    new(Code: Field(code), Pass: Field(pass)),
                    keepsForm: form == "kept"
                )
        );
        pages.MapPost(
            "/w/{slug}",
            (HttpContext http, RoutedWorkshop at, BrowserCookie browser, IFormCollection form, ClaimFlow flow) =>
                flow.SubmitAsync(http, at.Workshop, browser, Read(form), form["provider"])
        );
        pages.MapGet(
            "/w/{slug}/signed-in",
            (HttpContext http, RoutedWorkshop at, BrowserCookie browser, ClaimFlow flow) =>
                flow.FinishSignInAsync(http, at.Workshop, browser)
        );

        // Opening the link uses nothing up, since mail scanners open links.
        pages.MapGet("/w/{slug}/email", (RoutedWorkshop at, BrowserCookie browser, string? token, EmailFlow emails) =>
            Field(token) is ""
                ? emails.CodePageAsync(at.Workshop, browser)
                : emails.LinkPageAsync(at.Workshop, browser, Field(token))
        );
        pages.MapPost(
            "/w/{slug}/email",
            (HttpContext http, RoutedWorkshop at, BrowserCookie browser, IFormCollection form, ClaimFlow flow) =>
                flow.FinishByMailAsync(http, at.Workshop, browser, Read(form), Field(form["token"]))
        );
    }

    private static ClaimForm Read(IFormCollection form) =>
        new(
            Field(form["email"]),
            Field(form["name"]),
            Field(form["code"]),
            Field(form["pass"]),
            form["opt_in"] == "yes"
        );

    private static string Field(string? text) => Wording.Line(text, MaxFieldLength);
}
