using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Minter.Gateway;

public static class GatewaySetup
{
    public static IServiceCollection AddGateway(this IServiceCollection services, GatewayOptions options) => services.AddSingleton(options);

    public static IEndpointRouteBuilder MapGateway(this IEndpointRouteBuilder routes) => routes;
}
