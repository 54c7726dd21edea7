using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Api.Keys;
using Minter.ClaimPortal.Claims;
using Minter.ClaimPortal.Holders;
using Minter.ClaimPortal.Pages;
using Minter.ClaimPortal.RoomCodes;
using Minter.ClaimPortal.SignIn;
using static Minter.ClaimPortal.Organizing.ActionResults;

namespace Minter.ClaimPortal.Organizing;

/// <param name="RoomCode">Null where attendees sign in instead.</param>
public sealed record ControlsView(ClaimStanding Standing, string? RoomCode, Done? Done);

public sealed record AttendeeView(KeyReport Report, Done? Done);

internal static class OrganizerEndpoints
{
    public static void MapOrganizing(this IEndpointRouteBuilder routes)
    {
        MapWorkshop(routes.MapAdminPages("/w/{slug}"));
        MapAttendee(routes.MapAdminPages("/w/{slug}/attendees/{id}"));
        routes.MapAdminPages().MapGet("/audit", async (long? before, AuditLog log) => Page.Show<AuditPage, AuditView>(await log.ReadAsync(null, before)));
    }

    private static void MapWorkshop(RouteGroupBuilder pages)
    {
        pages.MapGet("/controls", async (RoutedWorkshop at, Done? done, ClaimGate gate, RoomCodeBook codes, SignInSettings signIn) =>
            Page.Show<ControlsPage, ControlsView>(new(await gate.ReadAsync(at.Workshop), signIn.OffersRoomCode ? await codes.CodeAsync(at.Workshop) : null, done)));
        pages.MapGet("/audit", async (RoutedWorkshop at, long? before, AuditLog log) => Page.Show<AuditPage, AuditView>(await log.ReadAsync(at.Workshop, before)));
        pages.MapPost("/top-up", (RoutedWorkshop at, IFormCollection form, AdminSession admin, OrganizerDesk desk) =>
            TopUpAsync(Controls(at), form, nanos => desk.TopUpAllAsync(at.Workshop, nanos, admin)));
        pages.MapPost("/pause", async (RoutedWorkshop at, IFormCollection form, AdminSession admin, KeyDesk desk) =>
        {
            await desk.PauseAsync(at.Workshop, form["paused"] == "yes", admin.Actor);
            return Results.Redirect(at.Workshop.AdminUrl());
        });
        pages.MapPost("/room-code", ChangeCodeAsync);
    }

    private static void MapAttendee(RouteGroupBuilder pages)
    {
        pages.MapGet("", async (RoutedWorkshop at, string id, Done? done, KeyReports reports) =>
            await reports.ReadAsync(at.Workshop, id) is { } report ? Page.Show<AttendeeDetailPage, AttendeeView>(new(report, done)) : Page.NotFound);
        pages.MapPost("/top-up", (RoutedWorkshop at, string id, IFormCollection form, AdminSession admin, OrganizerDesk desk) =>
            TopUpAsync(Attendee(at, id), form, nanos => desk.TopUpAsync(at.Workshop, id, nanos, admin)));
        pages.MapPost("/disable", (RoutedWorkshop at, string id, AdminSession admin, OrganizerDesk desk) =>
            BackAsync(Attendee(at, id), desk.SetDisabledAsync(at.Workshop, id, true, admin), Done.Disabled));
        pages.MapPost("/enable", (RoutedWorkshop at, string id, AdminSession admin, OrganizerDesk desk) =>
            BackAsync(Attendee(at, id), desk.SetDisabledAsync(at.Workshop, id, false, admin), Done.Enabled));
        pages.MapPost("/revoke", (RoutedWorkshop at, string id, AdminSession admin, OrganizerDesk desk) =>
            BackAsync(Attendee(at, id), desk.RevokeAsync(at.Workshop, id, admin), Done.Revoked));
        pages.MapPost("/erase", (RoutedWorkshop at, string id, AdminSession admin, OrganizerDesk desk) =>
            BackAsync(Attendee(at, id), desk.EraseAsync(at.Workshop, id, admin), Done.Erased));
    }

    private static async Task<IResult> ChangeCodeAsync(RoutedWorkshop at, IFormCollection form, AdminSession admin, RoomCodeBook codes)
    {
        var code = form["code"].ToString().Trim() is { Length: > 0 } typed ? typed : null;
        if (code is not null && !RoomCodeBook.IsAcceptable(code))
        {
            return Back(Controls(at), Done.BadCode);
        }

        await codes.ChangeAsync(at.Workshop, code, admin);
        return Back(Controls(at), Done.CodeChanged);
    }

    private static string Controls(RoutedWorkshop at) => $"{at.Workshop.AdminUrl()}/controls";

    private static string Attendee(RoutedWorkshop at, string id) => at.Workshop.AttendeeUrl(id);
}
