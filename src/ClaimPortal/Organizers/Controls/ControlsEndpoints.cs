using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Operations.Keys;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger.Shared;
using Minter.Ledger.Usage;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.ClaimPortal.Organizers.Controls;

/// <param name="RoomCode">Null where attendees sign in instead.</param>
public sealed record ControlsView(ClaimStanding Standing, string? RoomCode, Done? Done)
{
    /// <summary>What the workshop is charged for lost nodes, until it is reviewed.</summary>
    public IReadOnlyList<UsageRow> Estimates { get; init; } = [];
}

internal static class ControlsEndpoints
{
    public static void MapControls(this IEndpointRouteBuilder routes)
    {
        var pages = routes.MapAdminPages("/w/{slug}");
        pages.MapGet("/controls", ShowAsync);
        pages.MapPost("/top-up", AdminVisit.To<KeyOperations>(TopUpAllAsync));
        pages.MapPost("/pause", AdminVisit.To<WorkshopOperations>(PauseAsync));
        pages.MapPost("/room-code", AdminVisit.To<RoomCodeOperations>(ChangeCodeAsync));
        pages.MapPost("/estimates/{id}", AdminVisit.To<LostNodeBook>(CorrectEstimateAsync));

        // Lists of requests link each row to its key.
        pages.MapGet($"/keys/{LostNodeBook.KeyId}", (RoutedWorkshop at) =>
            Results.Redirect($"{at.Workshop.AdminUrl()}/controls")
        );
    }

    private static async Task<IResult> ShowAsync(
        RoutedWorkshop at,
        Done? done,
        ClaimStandings standings,
        RoomCodeOperations codes,
        SignInSettings signIn,
        LostNodeBook lostNodes
    )
    {
        var room = signIn.OffersRoomCode ? await codes.ReadAsync(at.Workshop) : null;
        return Page.Show<ControlsPage, ControlsView>(
            new(await standings.ReadAsync(at.Workshop), room?.Code, done)
            {
                Estimates = await lostNodes.EstimatesAsync(at.Workshop.Slug),
            }
        );
    }

    private static async Task<IResult> CorrectEstimateAsync(LostNodeBook lostNodes, AdminVisit visit) =>
        Back(
            visit,
            Numbers.Dollars(visit.Form["amount"].ToString().Trim()) is not { Error: null } amount ? Done.BadEstimate
                : await lostNodes.CorrectAsync(visit.Workshop.Slug, visit.Id, amount.Value, visit.Admin.Actor)
                    ? Done.Saved
                : Done.Reviewed
        );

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
