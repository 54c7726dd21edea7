using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Minter.ClaimPortal.Alerts;
using Minter.ClaimPortal.Attendees;
using Minter.ClaimPortal.Attendees.Keys;
using Minter.ClaimPortal.Minting;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.Mail;
using Minter.ClaimPortal.Organizers;
using Minter.ClaimPortal.RoomCodes;
using Minter.ClaimPortal.Secrets;
using Minter.ClaimPortal.Web;
using Minter.ClaimPortal.Web.SignIn;
using Minter.Ledger;

namespace Minter.ClaimPortal;

public static class PortalSetup
{
    public static IServiceCollection AddPortal(this IServiceCollection services, PortalOptions options)
    {
        var mail = MailServer.Of(options);
        return services
            .AddSingleton(options)
            // A cookie left by the demo, or made under another secret, is simply replaced. It is no error of the server's.
            .AddLogging(logging => logging.AddFilter("Microsoft.AspNetCore.Antiforgery", LogLevel.Critical))
            .AddScoped<PageContext>()
            .AddSingleton<GivingWay>()
            .AddSignIn(new(options, canSendMail: mail is not null))
            .AddSecrets()
            .AddMinting()
            .AddOperations(mail)
            .AddAlerts()
            .AddSingleton<AddressOperations>()
            .AddSingleton<OrganizerLink>()
            .AddAttendees()
            .AddOrganizers()
            .AddSingleton<RoomCodeBook>();
    }

    /// <summary>Serves everything under the path of the public address. Add it before the gateway, which reads paths too.</summary>
    public static IServiceCollection AddPathPrefix(this IServiceCollection services) =>
        services.AddSingleton<IStartupFilter, PathPrefix>();

    /// <summary>Call it straight after routing. Calls to models have left the pipeline by then.</summary>
    public static WebApplication UseGivingWay(this WebApplication app)
    {
        var pages = app.Services.GetRequiredService<GivingWay>();
        app.Use((http, next) => GivingWay.AppliesTo(http) ? pages.ServeAsync(http, next) : next(http));
        return app;
    }

    /// <summary>For the gateway's refusals. Null where the key has no page.</summary>
    public static Task<string?> FindKeyPageAsync(HttpContext http, KeyIdentity key) =>
        http.RequestServices.GetRequiredService<KeyPageLinks>().FindAsync(http.Request, key);

    public static WebApplication MapPortal(this WebApplication app)
    {
        app.UsePages();
        app.MapAssets();
        app.MapBrands();
        app.MapAttendees();
        app.MapOrganizers();
        return app;
    }
}
