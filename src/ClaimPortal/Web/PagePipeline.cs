using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Secrets;

namespace Minter.ClaimPortal.Web;

/// <summary>Marks a route that takes a file.</summary>
internal sealed record LargeForm(int MaxBytes);

/// <summary>The middleware of pages. It is a branch, so that requests to /v1 and /api skip it.</summary>
internal static class PagePipeline
{
    public const int MaxFormBytes = 64 * 1024;

    private const string ContentPolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        + "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    private static readonly PathString[] NotPages = ["/v1", "/api"];

    public static void UsePages(this IApplicationBuilder app)
    {
        app.UseWhen(IsPage, pages =>
        {
            pages.Use(PrepareAsync);
            pages.UseMiddleware<ErrorPages>();
            pages.Use(LoadKeyRingAsync);
            pages.UseAuthentication().UseAuthorization().Use(RefuseUnreadableFormsAsync).UseAntiforgery();
            pages.Use(RefuseForgedFormsAsync);

            // The host adds authentication and authorization to every path unless these properties show that they were added, so they
            // are copied from the branch.
            foreach (var (name, mark) in pages.Properties.ToList())
            {
                app.Properties.TryAdd(name, mark);
            }
        });
    }

    private static bool IsPage(HttpContext http)
    {
        foreach (var prefix in NotPages)
        {
            if (http.Request.Path.StartsWithSegments(prefix))
            {
                return false;
            }
        }

        // A request without a route may be a sign-in provider's callback, which the authentication middleware must see.
        return http.GetEndpoint() is not RouteEndpoint route
            || route.Metadata.GetMetadata<IAntiforgeryMetadata>() is not null;
    }

    private static async Task PrepareAsync(HttpContext http, RequestDelegate next)
    {
        await PublicAddress.ApplyAsync(http, http.RequestServices.GetRequiredService<AddressOperations>());
        if (http.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } body)
        {
            body.MaxRequestBodySize = LimitOf(http);
        }

        http.Response.OnStarting(() =>
        {
            var headers = http.Response.Headers;
            headers.ContentSecurityPolicy = ContentPolicy;
            headers.CacheControl = "no-store";
            headers.XContentTypeOptions = "nosniff";
            headers["Referrer-Policy"] = "same-origin";
            return Task.CompletedTask;
        });
        await next(http);
    }

    private static int LimitOf(HttpContext http) =>
        http.GetEndpoint()?.Metadata.GetMetadata<LargeForm>()?.MaxBytes ?? MaxFormBytes;

    private static async Task LoadKeyRingAsync(HttpContext http, RequestDelegate next)
    {
        await http.RequestServices.GetRequiredService<KeyRing>().LoadAsync();
        await next(http);
    }

    private static async Task RefuseUnreadableFormsAsync(HttpContext http, RequestDelegate next)
    {
        var request = http.Request;
        if (
            HttpMethods.IsGet(request.Method)
            || http.GetEndpoint() is not RouteEndpoint
            || await HasKnownCharsetsAsync(request)
        )
        {
            await next(http);
            return;
        }

        await Page.Message(
                StatusCodes.Status400BadRequest,
                "That form cannot be read",
                "It names a charset that Minter does not support. Nothing was changed. Send it as UTF-8.",
                Links.LocalOr(PathPrefix.RefererOf(request), "/"),
                "Go back"
            )
            .ExecuteAsync(http);
    }

    private static async Task<bool> HasKnownCharsetsAsync(HttpRequest request)
    {
        if (Charsets.IsUnsupported(request.ContentType))
        {
            return false;
        }

        try
        {
            // Each part of a multipart form may name its own, which only reading shows.
            if (request.HasFormContentType)
            {
                await request.ReadFormAsync();
            }

            return true;
        }
        catch (Exception failure) when (failure is NotSupportedException or InvalidDataException or IOException)
        {
            // A form that is too large or broken fails again in the antiforgery check, and is explained after that.
            return failure is not NotSupportedException;
        }
    }

    private static Task RefuseForgedFormsAsync(HttpContext http, RequestDelegate next)
    {
        var request = http.Request;
        if (
            HttpMethods.IsGet(request.Method)
            || http.GetEndpoint() is not RouteEndpoint
            || http.Features.Get<IAntiforgeryValidationFeature>() is { IsValid: true }
        )
        {
            return next(http);
        }

        var back = Links.LocalOr(PathPrefix.RefererOf(request), "/");
        var page =
            request.ContentLength > LimitOf(http)
                ? Page.Message(
                    StatusCodes.Status413PayloadTooLarge,
                    "That form is too large",
                    $"It can hold {Wording.Number(LimitOf(http) / 1024)} KB. Nothing was changed.",
                    back,
                    "Go back"
                )
                : Page.Message(
                    StatusCodes.Status400BadRequest,
                    "That form has expired",
                    "Nothing was changed. Open the page again and resend it. "
                        + $"If this keeps happening, allow cookies and use the address {request.Origin()}.",
                    back,
                    "Open the page again"
                );
        return page.ExecuteAsync(http);
    }
}
