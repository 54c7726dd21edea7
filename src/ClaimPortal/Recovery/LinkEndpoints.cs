using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Claims;
using Minter.ClaimPortal.Pages;
using Minter.ClaimPortal.SignIn;

namespace Minter.ClaimPortal.Recovery;

public sealed record LinkView(DeviceLink Link, string Origin, string BackUrl);

public sealed record UseLinkView(string Code, string? Error = null);

internal static class LinkEndpoints
{
    private const int MaxCodeLength = 40;

    public static void MapDeviceLinks(this IEndpointRouteBuilder routes)
    {
        var pages = routes.MapPublicPages();

        // Opening a link uses nothing up, since chat apps open links to preview them.
        pages.MapGet("/link", (string? code, Browser _) => Page.Show<UseLinkPage, UseLinkView>(new(Wording.Line(code, MaxCodeLength))));
        pages.MapPost("/link", UseAsync);
        pages.MapPost("/w/{slug}/key/link", async (HttpRequest request, RoutedWorkshop at, Browser browser, DeviceLinks links) =>
            Show(request, await links.CreateAsync(at.Workshop, browser), at.Workshop.KeyUrl()));
        routes.MapAdminPages().MapPost("/w/{slug}/attendees/{id}/recovery", async (HttpRequest request, RoutedWorkshop at, string id, AdminSession admin, DeviceLinks links) =>
            Show(request, await links.CreateRecoveryAsync(at.Workshop, id, admin), at.Workshop.AttendeeUrl(id)));
    }

    private static IResult Show(HttpRequest request, DeviceLink? link, string backUrl) =>
        link is null ? Results.Redirect(backUrl) : Page.Show<LinkPage, LinkView>(new(link, request.Origin(), backUrl));

    private static async Task<IResult> UseAsync(Browser browser, IFormCollection form, DeviceLinks links)
    {
        var code = Wording.Line(form["code"], MaxCodeLength);
        return await links.UseAsync(code, browser) is var (workshop, isRecovery)
            ? Results.Redirect(workshop.KeyUrl() + (isRecovery ? "?done=recovered" : ""))
            : Page.Show<UseLinkPage, UseLinkView>(new(code, "That code is mistyped, used or expired. Check it, or get a new one."), StatusCodes.Status403Forbidden);
    }
}
