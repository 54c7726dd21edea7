using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry;
using OpenTelemetry.Metrics;

namespace Minter.Telemetry;

/// <summary>Collects metrics for Prometheus from the moment it is made.</summary>
internal sealed class PrometheusPage : IDisposable
{
    private readonly MeterProvider _meters;
    private readonly RequestDelegate _scrape;

    public PrometheusPage(IServiceProvider services)
    {
        services.GetRequiredService<BalanceGauges>();
        _meters = Sdk.CreateMeterProviderBuilder()
            .AddMeter(Signals.Meters)
            .AddPrometheusExporter(exporter => exporter.ScrapeResponseCacheDurationMilliseconds = 0)
            .Build();
        _scrape = new ApplicationBuilder(services)
            .UseOpenTelemetryPrometheusScrapingEndpoint(
                _meters,
                predicate: _ => true,
                path: null,
                configureBranchedPipeline: null,
                optionsName: null
            )
            .Build();
    }

    public Task WriteAsync(HttpContext http) => _scrape(http);

    public void Dispose() => _meters.Dispose();
}
