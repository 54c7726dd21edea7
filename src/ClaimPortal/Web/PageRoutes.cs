using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Minter.ClaimPortal.Web;

/// <summary>The two groups that every page is mapped in. Both check the antiforgery token that <see cref="Form"/> writes.</summary>
internal static class PageRoutes
{
    public const string AdminPolicy = "dashboard";

    public static RouteGroupBuilder MapPublicPages(this IEndpointRouteBuilder routes, string prefix = "") =>
        routes.MapPages(prefix).AllowAnonymous();

    /// <summary>Pages under <c>/admin</c>, for signed-in organizers.</summary>
    public static RouteGroupBuilder MapAdminPages(this IEndpointRouteBuilder routes, string prefix = "") =>
        routes.MapPages($"/admin{prefix}").RequireAuthorization(AdminPolicy);

    private static RouteGroupBuilder MapPages(this IEndpointRouteBuilder routes, string prefix) =>
        routes.MapGroup(prefix).WithMetadata(new RequireAntiforgeryTokenAttribute()).ExcludeFromDescription();
}

/// <summary>A handler's parameter for the workshop that <c>{slug}</c> names. An unknown slug gives the 404 page.</summary>
internal sealed record RoutedWorkshop(Workshop Workshop)
{
    public static ValueTask<RoutedWorkshop> BindAsync(HttpContext http) =>
        http
            .RequestServices.GetRequiredService<WorkshopCatalog>()
            .Find((http.GetRouteValue("slug") as string ?? "").ToLowerInvariant())
            is { } workshop
            ? ValueTask.FromResult(new RoutedWorkshop(workshop))
            : throw new BadHttpRequestException("No workshop has this slug.", StatusCodes.Status404NotFound);
}
