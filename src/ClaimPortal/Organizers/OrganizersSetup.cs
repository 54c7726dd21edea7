using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Organizers.AdminKeys;
using Minter.ClaimPortal.Organizers.Audit;
using Minter.ClaimPortal.Organizers.Controls;
using Minter.ClaimPortal.Organizers.Dashboard;
using Minter.ClaimPortal.Organizers.Exports;
using Minter.ClaimPortal.Organizers.Keys;
using Minter.ClaimPortal.Organizers.MintStatus;
using Minter.ClaimPortal.Organizers.SignIn;
using Minter.ClaimPortal.Organizers.Usage;
using Minter.ClaimPortal.Web;

namespace Minter.ClaimPortal.Organizers;

internal static class OrganizersSetup
{
    public static IServiceCollection AddOrganizers(this IServiceCollection services) =>
        services
            .AddSingleton<DashboardReader>()
            .AddSingleton<AttendeeTable>()
            .AddSingleton<Warnings>()
            .AddSingleton<AuditLog>()
            .AddSingleton<WorkshopExports>()
            .AddSingleton<NewKeyPages>()
            .AddSingleton<KeyPages>()
            .AddSingleton<UsagePages>()
            .AddSingleton<MintingPages>()
            .AddSingleton<AdminKeyPages>();

    public static void MapOrganizers(this IEndpointRouteBuilder routes)
    {
        routes.MapAdminSignIn();
        routes.MapDashboard();
        routes.MapControls();
        WorkshopExports.Map(routes);
        routes.MapAdminPages().MapGet("/audit", AdminVisit.To<AuditLog>((log, visit) => log.ShowAsync(visit, null)));

        // Bookmarks and open pages still name a key's page by its earlier address.
        MapKey(routes.MapAdminPages("/w/{slug}/keys/{id}"));
        MapKey(routes.MapAdminPages("/w/{slug}/attendees/{id}"));

        var workshop = routes.MapAdminPages("/w/{slug}");
        workshop.MapGet("/audit", AdminVisit.To<AuditLog>((log, visit) => log.ShowAsync(visit, visit.Workshop)));
        workshop.MapGet(
            "/keys/new",
            AdminVisit.To<NewKeyPages>((_, visit) => Task.FromResult(NewKeyPages.ShowForm(visit, KeyForm.Empty)))
        );
        workshop.MapPost("/keys/new", AdminVisit.To<NewKeyPages>((pages, visit) => pages.CreateAsync(visit)));
        workshop.MapGet("/usage", AdminVisit.To<UsagePages>((pages, visit) => pages.ShowAsync(visit)));
        workshop.MapGet("/minting", AdminVisit.To<MintingPages>((pages, visit) => pages.ShowAsync(visit)));
        workshop.MapPost("/minting/sync", AdminVisit.To<MintingPages>((pages, visit) => pages.SyncAsync(visit)));
        workshop.MapPost("/minting/retry", AdminVisit.To<MintingPages>((pages, visit) => pages.RetryAsync(visit)));
        workshop.MapPost("/minting/dismiss", AdminVisit.To<MintingPages>((pages, visit) => pages.DismissAsync(visit)));

        var adminKeys = routes.MapAdminPages("/admin-keys");
        adminKeys.MapGet("", AdminVisit.To<AdminKeyPages>((pages, visit) => pages.ShowAsync(visit)));
        adminKeys.MapPost("", AdminVisit.To<AdminKeyPages>((pages, visit) => pages.CreateAsync(visit)));
        adminKeys.MapPost("/{id}/revoke", AdminVisit.To<AdminKeyPages>((pages, visit) => pages.RevokeAsync(visit)));
    }

    private static void MapKey(RouteGroupBuilder key)
    {
        key.MapGet("", AdminVisit.To<KeyPages>((pages, visit) => pages.ShowAsync(visit)));
        key.MapPost("", AdminVisit.To<KeyPages>((pages, visit) => pages.SaveAsync(visit)));
        key.MapPost("/top-up", AdminVisit.To<KeyPages>((pages, visit) => pages.TopUpAsync(visit)));
        key.MapPost("/disable", AdminVisit.To<KeyPages>((pages, visit) => pages.SetDisabledAsync(visit, true)));
        key.MapPost("/enable", AdminVisit.To<KeyPages>((pages, visit) => pages.SetDisabledAsync(visit, false)));
        key.MapPost("/rotate", AdminVisit.To<KeyPages>((pages, visit) => pages.RotateAsync(visit)));
        key.MapPost("/revoke", AdminVisit.To<KeyPages>((pages, visit) => pages.RevokeAsync(visit)));
        key.MapPost("/recovery", AdminVisit.To<KeyPages>((pages, visit) => pages.RecoverAsync(visit)));
        key.MapPost("/erase", AdminVisit.To<KeyPages>((pages, visit) => pages.EraseAsync(visit)));
    }
}
