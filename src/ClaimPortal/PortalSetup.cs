using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Minter.ClaimPortal;

public static class PortalSetup
{
    public static IServiceCollection AddPortal(this IServiceCollection services, PortalOptions options) => services.AddSingleton(options);

    public static WebApplication MapPortal(this WebApplication app) => app;
}
