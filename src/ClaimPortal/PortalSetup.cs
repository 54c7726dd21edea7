using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.Pages;
using Minter.ClaimPortal.RoomCodes;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.SignIn;

namespace Minter.ClaimPortal;

public static class PortalSetup
{
    public static IServiceCollection AddPortal(this IServiceCollection services, PortalOptions options) => services
        .AddSingleton(options)
        .AddScoped<PageContext>()
        .AddSignIn(options)
        .AddSecrets()
        .AddSingleton<RoomCodeBook>();

    public static WebApplication MapPortal(this WebApplication app)
    {
        app.UsePages();
        app.MapAssets();
        app.MapAdminSignIn();
        return app;
    }
}
