using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Minter.ClaimPortal.Api;

public static class ApiSetup
{
    public static IServiceCollection AddAdminApi(this IServiceCollection services) => services;

    public static IEndpointRouteBuilder MapAdminApi(this IEndpointRouteBuilder routes) => routes;
}
