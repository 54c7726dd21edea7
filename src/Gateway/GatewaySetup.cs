using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Minter.Gateway.Bounding;
using Minter.Gateway.Calls;
using Minter.Gateway.Errors;
using Minter.Gateway.Formats;
using Minter.Gateway.Forwarding;
using Minter.Gateway.Holding;
using Minter.Gateway.Queueing;
using Minter.Gateway.Reading;
using Minter.Gateway.Receiving;
using Minter.Gateway.Routes;
using Minter.Gateway.Settling;
using Minter.Gateway.Telemetry;
using Minter.Ledger;

namespace Minter.Gateway;

public static class GatewaySetup
{
    public static IServiceCollection AddGateway(this IServiceCollection services, GatewayOptions options) =>
        services
            .AddSingleton(options)
            .Add(Format.BuiltIn.Select(ServiceDescriptor.Singleton))
            .AddMetrics()
            .AddHttpForwarder()
            // The gateway logs one line for a request itself.
            .AddLogging(logging => logging.AddFilter("Yarp", LogLevel.Error))
            .AddSingleton<GatewayTelemetry>()
            .AddSingleton<Reception>()
            .AddSingleton(new BodyRoom(options.LargeBodyBytes, BodyReader.MaxBytes))
            .AddSingleton<BodyReader>()
            .AddSingleton<StoredInput>()
            .AddSingleton<EarlierTurns>()
            .AddSingleton<Bounder>()
            .AddSingleton<HoldPlacer>()
            .AddSingleton<HoldRefusals>()
            .AddSingleton<UpstreamTargets>()
            .AddSingleton<ReplyNotes>()
            .AddSingleton<Settler>()
            .AddSingleton<Line>()
            .AddSingleton<SilentCalls>()
            .AddHostedService(provider => provider.GetRequiredService<SilentCalls>())
            .AddSingleton<Forwarder>()
            .AddSingleton<ModelCalls>()
            .AddSingleton<ServerStop>()
            .AddSingleton<IStartupFilter, LenientAddresses>()
            .AddSingleton<Probe>()
            .AddSingleton<StrayRequests>();

    /// <summary>Call it after routing and before the pages, which would answer an SDK's stray call with HTML.</summary>
    public static WebApplication MapGateway(this WebApplication app)
    {
        var services = app.Services;
        var calls = services.GetRequiredService<ModelCalls>();
        var strays = services.GetRequiredService<StrayRequests>();
        foreach (var format in services.GetServices<Format>())
        {
            app.MapPost(format.Route, http => calls.HandleAsync(http, format)).ShortCircuit();
        }

        app.MapPost("/v1/probe", services.GetRequiredService<Probe>().HandleAsync);
        app.MapHolderRoutes();
        app.MapHolderReports();
        app.Map("/v1/{**rest}", strays.HandleAsync);
        app.Use((http, next) => strays.HasWrongBaseUrl(http) ? strays.HandleAsync(http) : next(http));

        var ledger = services.GetRequiredService<ILedger>();
        var lifetime = services.GetRequiredService<IHostApplicationLifetime>();
        var stop = services.GetRequiredService<ServerStop>();
        lifetime.ApplicationStopping.Register(() => _ = stop.RunAsync(() => calls.AreRunning));
        app.MapMethods("/healthz", ["GET", "HEAD"], http => AnswerProbeAsync(http, true));
        app.MapMethods("/readyz", ["GET", "HEAD"], http =>
            AnswerProbeAsync(http, ledger.IsReady && !lifetime.ApplicationStopping.IsCancellationRequested)
        );
        return app;
    }

    private static Task AnswerProbeAsync(HttpContext http, bool isGood)
    {
        http.Response.StatusCode = isGood ? 200 : 503;
        http.Response.ContentType = "text/plain";
        return http.Response.WriteAsync(isGood ? "ok\n" : "not ready\n");
    }
}
