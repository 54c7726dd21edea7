using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.AdminKeys;
using Minter.ClaimPortal.Api.Keys;
using Minter.ClaimPortal.Api.Wire;
using Minter.ClaimPortal.Api.Workshops;
using Minter.Ledger.AdminKeys;

namespace Minter.ClaimPortal.Api;

public static class ApiSetup
{
    public static IServiceCollection AddAdminApi(this IServiceCollection services) => services
        .AddSingleton<AdminKeyBook>()
        .AddSingleton<AdminGate>()
        .AddSingleton<AdminView>()
        .AddSingleton<CreationPace>()
        .AddSingleton<KeyDesk>()
        .AddSingleton<KeysApi>()
        .AddSingleton<WorkshopsApi>();

    public static IEndpointRouteBuilder MapAdminApi(this IEndpointRouteBuilder routes)
    {
        var read = routes.MapGroup("/api/v1").RequireAdminScopeInWorkshop(AdminScope.Read);
        read.MapGet("/keys/{id}", Answer<KeysApi>((api, http) => api.ReadAsync(http)));
        read.MapGet("/workshops/{slug}", Answer<WorkshopsApi>((api, http) => api.ReadAsync(http)));

        var mint = routes.MapGroup("/api/v1").RequireAdminScopeInWorkshop(AdminScope.Mint);
        mint.MapPost("/keys", Answer<KeysApi>((api, http) => api.CreateAsync(http)));

        var manage = routes.MapGroup("/api/v1").RequireAdminScopeInWorkshop(AdminScope.Manage);
        manage.MapPatch("/keys/{id}", Answer<KeysApi>((api, http) => api.ChangeAsync(http)));
        manage.MapDelete("/keys/{id}", Answer<KeysApi>((api, http) => api.RevokeAsync(http)));
        manage.MapPost("/keys/{id}/rotate", Answer<KeysApi>((api, http) => api.RotateAsync(http)));
        manage.MapPost("/workshops/{slug}/pause", Answer<WorkshopsApi>((api, http) => api.PauseAsync(http, paused: true)));
        manage.MapPost("/workshops/{slug}/resume", Answer<WorkshopsApi>((api, http) => api.PauseAsync(http, paused: false)));
        return routes;
    }

    // Plain request delegates: handlers with bound parameters are compiled when the first request arrives, which may be a model call.
    private static RequestDelegate Answer<TApi>(Func<TApi, HttpContext, Task<object>> answer)
        where TApi : notnull => async http => await http.ReplyAsync(await answer(http.RequestServices.GetRequiredService<TApi>(), http));
}
