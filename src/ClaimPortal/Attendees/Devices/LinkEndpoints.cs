using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.Parts;

namespace Minter.ClaimPortal.Attendees.Devices;

public sealed record UseLinkView(string Code, string? Error = null);

internal static class LinkEndpoints
{
    private const int MaxCodeLength = 40;

    public static void MapDeviceLinks(this IEndpointRouteBuilder routes)
    {
        var pages = routes.MapPublicPages();

        // Opening a link uses nothing up, since chat apps open links to preview them.
        pages.MapGet("/link", (string? code, BrowserCookie _) =>
            Page.Show<UseLinkPage, UseLinkView>(new(Wording.Line(code, MaxCodeLength)))
        );
        pages.MapPost("/link", UseAsync);
        pages.MapPost(
            "/w/{slug}/key/link",
            async (HttpRequest request, RoutedWorkshop at, BrowserCookie browser, DeviceLinks links) =>
                LinkView.Show(await links.CreateAsync(at.Workshop, browser), request.Origin(), at.Workshop.KeyUrl())
        );
    }

    private static async Task<IResult> UseAsync(BrowserCookie browser, IFormCollection form, DeviceLinks links)
    {
        var code = Wording.Line(form["code"], MaxCodeLength);
        return await links.UseAsync(code, browser) is var (workshop, isRecovery)
            ? Results.Redirect(workshop.KeyUrl() + (isRecovery ? "?done=recovered" : ""))
            : Page.Show<UseLinkPage, UseLinkView>(
                new(code, "That code is mistyped, used or expired. Check it, or get a new one."),
                StatusCodes.Status403Forbidden
            );
    }
}
