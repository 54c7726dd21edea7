using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;

namespace Minter.ClaimPortal.Organizers.Controls;

/// <param name="RoomCode">Null where attendees sign in instead.</param>
public sealed record ControlsView(ClaimStanding Standing, string? RoomCode, Done? Done);

internal static class ControlsEndpoints
{
    public static void MapControls(this IEndpointRouteBuilder routes)
    {
        var pages = routes.MapAdminPages("/w/{slug}");
        pages.MapGet("/controls", ShowAsync);
        pages.MapPost("/top-up", AdminVisit.To<KeyOperations>(TopUpAllAsync));
        pages.MapPost("/pause", AdminVisit.To<WorkshopOperations>(PauseAsync));
        pages.MapPost("/room-code", AdminVisit.To<RoomCodeOperations>(ChangeCodeAsync));
    }

    private static async Task<IResult> ShowAsync(
        RoutedWorkshop at,
        Done? done,
        ClaimStandings standings,
        RoomCodeOperations codes,
        SignInSettings signIn
    )
    {
        var room = signIn.OffersRoomCode ? await codes.ReadAsync(at.Workshop) : null;
        return Page.Show<ControlsPage, ControlsView>(new(await standings.ReadAsync(at.Workshop), room?.Code, done));
    }

    private static async Task<IResult> TopUpAllAsync(KeyOperations keys, AdminVisit visit) =>
        Back(
            visit,
            ActionResults.AmountIn(visit.Form) is not { } nanos ? Done.BadAmount
                : await keys.TopUpAllAsync(visit.Workshop, nanos, visit.Admin.Actor) ? Done.ToppedUp
                : Done.Unchanged
        );

    private static async Task<IResult> PauseAsync(WorkshopOperations workshops, AdminVisit visit)
    {
        await workshops.PauseAsync(visit.Workshop, visit.Form["paused"] == "yes", visit.Admin.Actor);
        return Results.Redirect(visit.Workshop.AdminUrl());
    }

    private static async Task<IResult> ChangeCodeAsync(RoomCodeOperations codes, AdminVisit visit)
    {
        var code = visit.Form["code"].ToString().Trim() is { Length: > 0 } typed ? typed : null;
        if (code is not null && !RoomCodeOperations.IsAcceptable(code))
        {
            return Back(visit, Done.BadCode);
        }

        await codes.ChangeAsync(visit.Workshop, code, visit.Admin.Actor);
        return Back(visit, Done.CodeChanged);
    }

    private static IResult Back(AdminVisit visit, Done done) =>
        ActionResults.Back($"{visit.Workshop.AdminUrl()}/controls", done);
}
