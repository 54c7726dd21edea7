using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Minter.ClaimPortal.AdminKeys;
using Minter.ClaimPortal.Minting;
using Minter.ClaimPortal.Pages;

namespace Minter.ClaimPortal.Api.Pages;

/// <summary>The dashboard's pages for what the admin API does.</summary>
internal static class ApiPageRoutes
{
    public static void MapApiPages(this IEndpointRouteBuilder routes)
    {
        var workshop = routes.MapAdminPages("/w/{slug}");
        workshop.MapGet("/keys/new", AdminVisit.To<NewKeyPages>((_, visit) => Task.FromResult(NewKeyPages.ShowForm(visit, KeyForm.Empty))));
        workshop.MapPost("/keys/new", AdminVisit.To<NewKeyPages>((pages, visit) => pages.CreateAsync(visit)));
        workshop.MapGet("/keys/{id}", AdminVisit.To<KeyPages>((pages, visit) => pages.ShowAsync(visit)));
        workshop.MapPost("/keys/{id}", AdminVisit.To<KeyPages>((pages, visit) => pages.SaveAsync(visit)));
        workshop.MapPost("/keys/{id}/rotate", AdminVisit.To<KeyPages>((pages, visit) => pages.RotateAsync(visit)));
        workshop.MapPost("/keys/{id}/revoke", AdminVisit.To<KeyPages>((pages, visit) => pages.RevokeAsync(visit)));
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
}
