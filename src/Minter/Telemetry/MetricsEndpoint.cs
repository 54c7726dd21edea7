using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Minter.ClaimPortal.AdminKeys;
using Minter.Ledger.AdminKeys;

namespace Minter.Telemetry;

internal static class MetricsEndpoint
{
    public static IServiceCollection AddMetricsPage(this IServiceCollection services) =>
        services.AddSingleton<BalanceGauges>().AddSingleton<PrometheusPage>();

    /// <summary>
    /// Counting starts at the first scrape, so that it costs nothing where nobody scrapes, or at once with
    /// <c>OTEL_METRICS_EXPORTER=prometheus</c>.
    /// </summary>
    public static void MapMetricsPage(this WebApplication app, Func<string, string?> readVariable)
    {
        if (OtlpExport.Exporters("METRICS", readVariable)?.Contains("prometheus") == true)
        {
            app.Services.GetRequiredService<PrometheusPage>();
        }

        app.MapGet("/metrics", http => http.RequestServices.GetRequiredService<PrometheusPage>().WriteAsync(http))
            .RequireAdminScope(AdminScope.Read);
    }
}
