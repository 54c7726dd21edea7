using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Minter.Ledger.Upkeep;

namespace Minter.ClaimPortal.Alerts;

internal static class AlertsSetup
{
    public static IServiceCollection AddAlerts(this IServiceCollection services) =>
        services
            .AddSingleton<Webhook>()
            .AddSingleton<AlertWatch>()
            .AddSingleton<AlertOutbox>()
            .AddHostedService<AlertService>();
}

/// <summary>Raises and delivers alerts. Without a webhook it resolves no services and never reads the database.</summary>
internal sealed class AlertService(
    IServiceProvider services,
    Webhook webhook,
    TimeProvider time,
    ILogger<AlertService> logger
) : BackgroundService
{
    protected override Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (!webhook.IsSet)
        {
            return Task.CompletedTask;
        }

        var outbox = services.GetRequiredService<AlertOutbox>();
        Chore[] chores =
        [
            new("look for alerts", TimeSpan.FromSeconds(1), services.GetRequiredService<AlertWatch>().RaiseAsync),
            new("send alerts", TimeSpan.FromSeconds(1), () => outbox.DeliverAsync(stoppingToken)),
        ];
        return Task.WhenAll(chores.Select(chore => chore.RepeatAsync(time, logger, stoppingToken)));
    }
}
