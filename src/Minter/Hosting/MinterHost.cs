using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Minter.ClaimPortal;
using Minter.ClaimPortal.Api;
using Minter.Gateway;
using Minter.Ledger;
using Minter.Telemetry;

namespace Minter.Hosting;

/// <summary>Wires one node. It reads no configuration file and no variable by itself.</summary>
public static class MinterHost
{
    /// <param name="configure">Has the last word on services and logging.</param>
    public static WebApplication Build(
        MinterSettings settings,
        WorkshopCatalog catalog,
        TimeProvider time,
        Action<WebApplicationBuilder>? configure = null
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(
            new() { ApplicationName = "minter", ContentRootPath = AppContext.BaseDirectory }
        );
        builder
            .WebHost.UseKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;

                // Node.js and Python's requests write headers in Latin-1. This decoder replaces such bytes, where Kestrel's own
                // answers an empty 400.
                kestrel.RequestHeaderEncodingSelector = _ => Encoding.UTF8;
            })
            .LimitConnections()
            .UseUrls(settings.Urls);
        builder
            .Services.Configure<HostOptions>(host => host.ShutdownTimeout = settings.ShutdownTimeout)
            .AddRouting()
            .AddSingleton(time)
            .AddSingleton(catalog)
            .AddSingleton(new UpstreamKeys(settings.ReadVariable))
            .AddSingleton(settings.Outbound)
            .AddLedger(settings.Ledger)
            .AddPathPrefix()
            .AddGateway(settings.Gateway with { FindKeyPage = PortalSetup.FindKeyPageAsync })
            .AddPortal(settings.Portal)
            .AddAdminApi()
            .AddMetricsPage();
        configure?.Invoke(builder);

        var app = builder.Build();
        app.UseEdgeStatuses();
        app.UseRouting();
        app.UseGivingWay();
        app.MapGateway();
        app.MapAdminApi();
        app.MapMetricsPage(settings.ReadVariable);
        app.MapPortal();
        return app;
    }
}
