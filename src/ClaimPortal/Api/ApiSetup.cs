using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Minter.ClaimPortal.Api;

public static class ApiSetup
{
    /// <summary>Needs the portal's services too.</summary>
    public static IServiceCollection AddAdminApi(this IServiceCollection services) =>
        services
            .AddSingleton<AdminIdentifier>()
            .AddSingleton<AdminView>()
            .AddSingleton<AdminKeysApi>()
            .AddSingleton<KeyShapes>()
            .AddSingleton<KeysApi>()
            .AddSingleton<ClaimsApi>()
            .AddSingleton<RosterApi>()
            .AddSingleton<GroupsApi>()
            .AddSingleton<WorkshopsApi>()
            .AddSingleton<UsageApi>();

    public static IEndpointRouteBuilder MapAdminApi(this IEndpointRouteBuilder routes)
    {
        routes.MapApiRoutes();
        return routes;
    }
}
