using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;

namespace Minter.ClaimPortal.Organizers.Dashboard;

/// <param name="Code">Null where attendees sign in instead.</param>
public sealed record ProjectorView(ClaimStanding Standing, string Url, string QrUrl, string? Code);

internal static class DashboardEndpoints
{
    public static void MapDashboard(this IEndpointRouteBuilder routes)
    {
        var admin = routes.MapAdminPages();
        admin.MapGet("", async (DashboardReader reader) =>
            Page.Show<OverviewPage, OverviewView>(await reader.ReadAllAsync())
        );
        admin.MapGet("/w/{slug}", DashboardAsync);
        admin.MapGet("/w/{slug}/projector", ProjectorAsync);
    }

    private static async Task<IResult> DashboardAsync(
        HttpRequest request,
        RoutedWorkshop at,
        TableQuery query,
        DashboardReader reader,
        SharedReadings shared
    ) =>
        Page.Show<DashboardPage, DashboardView>(
            await (
                GivingWay.IsPoll(request) ? shared.ReadAsync(at.Workshop, query) : reader.ReadAsync(at.Workshop, query)
            )
        );

    private static async Task<IResult> ProjectorAsync(
        HttpRequest request,
        RoutedWorkshop at,
        ClaimStandings claimStandings,
        RoomCodeOperations codes,
        SignInSettings signIn
    )
    {
        var url = request.Origin() + at.Workshop.ClaimUrl();
        var room = signIn.OffersRoomCode ? await codes.ReadAsync(at.Workshop) : null;
        return Page.Show<ProjectorPage, ProjectorView>(
            new(
                await claimStandings.ReadAsync(at.Workshop),
                request.Origin(),
                room is null ? url : $"{url}?pass={room.Pass}",
                room?.Code
            )
        );
    }
}
