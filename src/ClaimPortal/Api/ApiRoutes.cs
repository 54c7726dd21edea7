using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Operations;
using Minter.Ledger.AdminKeys;

namespace Minter.ClaimPortal.Api;

/// <summary>Every route of the admin API, by the scope that it needs.</summary>
internal static class ApiRoutes
{
    private const string Root = "/api/v1";

    public static void MapApiRoutes(this IEndpointRouteBuilder routes)
    {
        var read = routes.MapGroup(Root).RequireAdminScopeInWorkshop(AdminScope.Read);
        read.MapGet("/keys", Answer<KeysApi>((api, http) => api.ListAsync(http)));
        read.MapGet("/keys/{id}", Answer<KeysApi>((api, http) => api.ReadAsync(http)));
        read.MapGet("/keys/{id}/refusals", Answer<UsageApi>((api, http) => api.ListRefusalsAsync(http)));
        read.MapGet("/workshops", Answer<WorkshopsApi>((api, http) => api.ListAsync(http)));
        read.MapGet("/workshops/{slug}", Answer<WorkshopsApi>((api, http) => api.ReadAsync(http)));
        read.MapGet("/workshops/{slug}/roster", Answer<RosterApi>((api, http) => api.ReadAsync(http)));
        read.MapGet("/workshops/{slug}/groups", Answer<GroupsApi>((api, http) => api.ListAsync(http)));
        read.MapGet("/workshops/{slug}/groups/{name}", Answer<GroupsApi>((api, http) => api.ReadAsync(http)));
        read.MapGet("/usage", Answer<UsageApi>((api, http) => api.SummarizeAsync(http)));
        read.MapGet("/requests", Answer<UsageApi>((api, http) => api.ListRequestsAsync(http)));
        read.MapGet("/requests/{id}", Answer<UsageApi>((api, http) => api.ReadRequestAsync(http)));

        var mint = routes.MapGroup(Root).RequireAdminScopeInWorkshop(AdminScope.Mint);
        mint.MapPost("/keys", Answer<KeysApi>((api, http) => api.CreateAsync(http)));

        var manage = routes.MapGroup(Root).RequireAdminScopeInWorkshop(AdminScope.Manage);
        manage.MapPatch("/keys/{id}", Answer<KeysApi>((api, http) => api.ChangeAsync(http)));
        manage.MapDelete("/keys/{id}", Answer<KeysApi>((api, http) => api.RevokeAsync(http)));
        manage.MapPost("/keys/{id}/rotate", Answer<KeysApi>((api, http) => api.RotateAsync(http)));
        manage.MapPost("/keys/{id}/top-ups", Answer<KeysApi>((api, http) => api.TopUpAsync(http)));
        manage.MapPatch("/workshops/{slug}", Answer<WorkshopsApi>((api, http) => api.AdjustAsync(http)));
        manage.MapPost(
            "/workshops/{slug}/pause",
            Answer<WorkshopsApi>((api, http) => api.PauseAsync(http, paused: true))
        );
        manage.MapPost(
            "/workshops/{slug}/resume",
            Answer<WorkshopsApi>((api, http) => api.PauseAsync(http, paused: false))
        );
        manage.MapPut("/workshops/{slug}/roster", Answer<RosterApi>((api, http) => api.ReplaceAsync(http)));
        manage.MapPut("/workshops/{slug}/roster/{email}", Answer<RosterApi>((api, http) => api.PutPersonAsync(http)));
        manage.MapDelete(
            "/workshops/{slug}/roster/{email}",
            Answer<RosterApi>((api, http) => api.RemovePersonAsync(http))
        );
        manage.MapPut("/workshops/{slug}/groups/{name}", Answer<GroupsApi>((api, http) => api.LimitAsync(http)));
        manage.MapPatch("/workshops/{slug}/groups/{name}", Answer<GroupsApi>((api, http) => api.RenameAsync(http)));
        manage.MapDelete("/workshops/{slug}/groups/{name}", Answer<GroupsApi>((api, http) => api.DeleteAsync(http)));
        manage.MapPost("/workshops/{slug}/sync", Answer<WorkshopsApi>((api, http) => api.SyncAsync(http)));
        manage.MapPost("/workshops/{slug}/retry", Answer<WorkshopsApi>((api, http) => api.RetryAsync(http)));

        var root = routes.MapGroup(Root).RequireRootAdminKey();
        root.MapGet("/admin-keys", Answer<AdminKeysApi>((api, _) => api.ListAsync()));
        root.MapDelete("/admin-keys/{id}", Answer<AdminKeysApi>((api, http) => api.RevokeAsync(http)));

        routes.MapPost(
            $"{Root}/workshops/{{slug}}/claims",
            ApiReplies.Explaining(Answer<ClaimsApi>((api, http) => api.ClaimAsync(http)))
        );
        routes.MapGet($"{Root}/openapi.json", http => http.ReplyAsync(OpenApiDocument.Content));
        routes.MapFallback("/api/{**rest}", http => http.RefuseAsync(NoSuchRoute(http.Request).Refusal));
    }

    // Plain request delegates: handlers with bound parameters are compiled when the first request arrives, which may be a model call.
    private static RequestDelegate Answer<TApi>(Func<TApi, HttpContext, Task<object>> answer)
        where TApi : notnull =>
        async http => await http.ReplyAsync(await answer(http.RequestServices.GetRequiredService<TApi>(), http));

    private static RefusedException NoSuchRoute(HttpRequest request) =>
        request.Path.StartsWithSegments($"{Root}/admin-keys")
            ? Refused.Forbidden(
                "No key can make or change an admin key. Sign in to the dashboard, and open /admin/admin-keys."
            )
            : Refused.NotFound(
                RefusalCodes.RouteNotFound,
                $"The admin API has no such route with this method. {Root}/openapi.json lists them. "
                    + "Models are called under /v1, with no /api before it."
            );
}
