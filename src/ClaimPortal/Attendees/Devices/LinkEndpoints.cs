using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.Parts;

namespace Minter.ClaimPortal.Attendees.Devices;

public sealed record UseLinkView(string Code, string? Error = null);

/// <param name="Email">That of the key which the browser shows now.</param>
public sealed record SwitchKeyView(Workshop Workshop, string Code, string Email);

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
        pages.MapGet("/w/{slug}/key/link", ShowOwnAsync);
        pages.MapPost("/w/{slug}/key/link", async (RoutedWorkshop at, BrowserCookie browser, DeviceLinks links) =>
        {
            await links.CreateAsync(at.Workshop, browser);
            return Results.Redirect($"{at.Workshop.KeyUrl()}/link");
        });
    }

    /// <summary>Goes on to the key, or first asks whether it may take another's place.</summary>
    public static IResult Follow(LinkUse use, string code) =>
        use switch
        {
            { InTheWay: { } shown } => Page.Show<SwitchKeyPage, SwitchKeyView>(new(use.Workshop, code, shown.Email!)),
            { IsRecovery: true } => new BackToKey(use.Workshop, HolderAct.Recovered),
            _ => Results.Redirect(use.Workshop.KeyUrl()),
        };

    private static async Task<IResult> ShowOwnAsync(
        HttpRequest request,
        RoutedWorkshop at,
        BrowserCookie browser,
        HolderOperations holders,
        DeviceLinks links,
        TimeProvider time
    ) =>
        await holders.FindAsync(at.Workshop, browser) is not { ErasedAt: null } attendee
            ? Results.Redirect(at.Workshop.KeyUrl())
        : links.OwnLinkOf(attendee, time.GetUtcNow()) is { } link
            ? LinkView.Show(link, request.Origin(), at.Workshop.KeyUrl())
        : Page.Message(
            StatusCodes.Status200OK,
            "That code has been used or has expired",
            "For a new one, choose “Use on another device” on your key page.",
            at.Workshop.KeyUrl(),
            "Back to your key"
        );

    private static async Task<IResult> UseAsync(BrowserCookie browser, IFormCollection form, DeviceLinks links)
    {
        var code = Wording.Line(form["code"], MaxCodeLength);
        return await links.UseAsync(code, browser, mayReplace: form["replace"] == "yes") is { } use
            ? Follow(use, code)
            : Page.Show<UseLinkPage, UseLinkView>(
                new(code, "That code is mistyped, used or expired. Check it, or get a new one."),
                StatusCodes.Status403Forbidden
            );
    }
}
