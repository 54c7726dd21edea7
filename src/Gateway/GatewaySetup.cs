using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Minter.Gateway.Bounding;
using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Forwarding;
using Minter.Gateway.HolderReports;
using Minter.Gateway.Holders;
using Minter.Gateway.Reading;
using Minter.Gateway.Telemetry;
using Minter.Gateway.Wires;
using Minter.Ledger;

namespace Minter.Gateway;

public static class GatewaySetup
{
    public static IServiceCollection AddGateway(this IServiceCollection services, GatewayOptions options) => services
        .AddSingleton(options)
        .AddMetrics()
        .AddHttpForwarder()

        // The gateway logs one line for a request itself.
        .AddLogging(logging => logging.AddFilter("Yarp", LogLevel.Error))
        .AddSingleton<GatewayTelemetry>()
        .AddSingleton<Reception>()
        .AddSingleton<BodyReader>()
        .AddSingleton<StoredInput>()
        .AddSingleton<HoldRefusals>()
        .AddSingleton<UpstreamTargets>()
        .AddSingleton<Settler>()
        .AddSingleton<Forwarder>()
        .AddSingleton<ModelCalls>()
        .AddSingleton<StrayRequests>();

    public static IEndpointRouteBuilder MapGateway(this IEndpointRouteBuilder routes)
    {
        var services = routes.ServiceProvider;
        var (calls, strays) = (services.GetRequiredService<ModelCalls>(), services.GetRequiredService<StrayRequests>());
        foreach (var wire in Wire.All)
        {
            routes.MapPost($"/v1{wire.Path}", http => calls.HandleAsync(http, wire)).ShortCircuit();
            routes.MapPost(wire.Path, strays.HandleAsync).ShortCircuit();
        }

        routes.MapHolderRoutes();
        routes.MapHolderReports();
        routes.Map("/v1/{**rest}", strays.HandleAsync);

        var (ledger, lifetime) = (services.GetRequiredService<ILedger>(), services.GetRequiredService<IHostApplicationLifetime>());
        routes.MapMethods("/healthz", ["GET", "HEAD"], http => AnswerProbeAsync(http, true));
        routes.MapMethods("/readyz", ["GET", "HEAD"], http => AnswerProbeAsync(http, ledger.IsReady && !lifetime.ApplicationStopping.IsCancellationRequested));
        return routes;
    }

    private static Task AnswerProbeAsync(HttpContext http, bool isGood)
    {
        (http.Response.StatusCode, http.Response.ContentType) = (isGood ? 200 : 503, "text/plain");
        return http.Response.WriteAsync(isGood ? "ok\n" : "not ready\n");
    }
}
