using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Minter.ClaimPortal.Claims;
using Minter.ClaimPortal.Dashboard;
using Minter.ClaimPortal.Exports;
using Minter.ClaimPortal.Holders;
using Minter.ClaimPortal.Organizing;
using Minter.ClaimPortal.Pages;
using Minter.ClaimPortal.Recovery;
using Minter.ClaimPortal.RoomCodes;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.SignIn;

namespace Minter.ClaimPortal;

public static class PortalSetup
{
    public static IServiceCollection AddPortal(this IServiceCollection services, PortalOptions options) => services
        .AddSingleton(options)

        // A cookie left by the demo, or made under another secret, is simply replaced. It is no error of the server's.
        .AddLogging(logging => logging.AddFilter("Microsoft.AspNetCore.Antiforgery", LogLevel.Critical))
        .AddScoped<PageContext>()
        .AddSignIn(options)
        .AddSecrets()
        .AddSingleton<RoomCodeBook>().AddSingleton<GuessLimit>()
        .AddSingleton<ClaimGate>().AddSingleton<ClaimDesk>().AddSingleton<ClaimPages>().AddSingleton<ClaimFlow>()
        .AddSingleton<HolderDesk>().AddSingleton<KeyReports>().AddSingleton<DeviceLinks>()
        .AddSingleton<DashboardReader>().AddSingleton<AttendeeTable>().AddSingleton<Warnings>()
        .AddSingleton<OrganizerDesk>().AddSingleton<AuditLog>().AddSingleton<WorkshopExports>();

    public static WebApplication MapPortal(this WebApplication app)
    {
        app.UsePages();
        app.MapAssets();
        app.MapClaims();
        app.MapHolders();
        app.MapDeviceLinks();
        app.MapAdminSignIn();
        app.MapDashboard();
        app.MapOrganizing();
        WorkshopExports.Map(app);
        return app;
    }
}
