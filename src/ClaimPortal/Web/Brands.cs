using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Minter.ClaimPortal.Web;

/// <summary>Serves a workshop's logo and its colour. Each address changes with its content, so browsers keep it for good.</summary>
internal static class Brands
{
    /// <summary>The workshop whose brand a page shows: the one in its address, or else any, if all have the same brand.</summary>
    public static Workshop? OwnerOf(HttpContext http)
    {
        var catalog = http.RequestServices.GetRequiredService<WorkshopCatalog>();
        return Routed(http)
            ?? (
                catalog
                    .All.DistinctBy(workshop =>
                        (workshop.Brand.Name, workshop.Brand.Color, workshop.Brand.Logo?.Version)
                    )
                    .ToList()
                    is [var only]
                    ? only
                    : null
            );
    }

    public static string? LogoUrl(this Workshop workshop) =>
        workshop.Brand.Logo is { } logo ? $"{workshop.ClaimUrl()}/logo?v={logo.Version}" : null;

    public static string? StyleUrl(this Workshop workshop) =>
        workshop.Brand.Color is { } color ? $"{workshop.ClaimUrl()}/brand.css?v={color[1..]}" : null;

    public static void MapBrands(this IEndpointRouteBuilder routes)
    {
        routes.MapGet("/w/{slug}/logo", http =>
            SendAsync(http, Routed(http)?.Brand.Logo is { } logo ? Results.Bytes(logo.Content, logo.MediaType) : null)
        );
        routes.MapGet("/w/{slug}/brand.css", http =>
            SendAsync(
                http,
                Routed(http)?.Brand.Color is { } color ? Results.Text(Palette.StyleFor(color), "text/css") : null
            )
        );
    }

    private static Workshop? Routed(HttpContext http) =>
        http.GetRouteValue("slug") is string slug
            ? http.RequestServices.GetRequiredService<WorkshopCatalog>().Find(slug.ToLowerInvariant())
            : null;

    private static Task SendAsync(HttpContext http, IResult? content)
    {
        var headers = http.Response.Headers;
        headers.CacheControl = content is null ? "no-store" : "public, max-age=31536000, immutable";
        headers.XContentTypeOptions = "nosniff";

        // An SVG that is opened by itself could otherwise run scripts on this site.
        headers.ContentSecurityPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";
        return (content ?? Results.NotFound()).ExecuteAsync(http);
    }
}
