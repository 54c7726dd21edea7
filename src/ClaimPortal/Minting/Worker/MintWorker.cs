using System.Threading.Channels;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Minter.Ledger;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Worker;

/// <summary>
/// Keeps one run going for each workshop in mint mode, so that a slow provider holds up no other. Without such a workshop it resolves
/// no services and never reads the database.
/// </summary>
internal sealed partial class MintWorker(
    IServiceProvider services,
    WorkshopCatalog catalog,
    MintOptions options,
    TimeProvider time,
    ILogger<MintWorker> logger
) : BackgroundService
{
    private readonly Channel<bool> _calls = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    /// <summary>Looks for work now, instead of within the second.</summary>
    public void Wake() => _calls.Writer.TryWrite(true);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        Dictionary<string, Task<string?>> runs = [];
        await using var timer = time.CreateTimer(_ => Wake(), null, options.PollInterval, options.PollInterval);
        await using var stop = stoppingToken.Register(() => _calls.Writer.TryComplete());
        await foreach (var _ in _calls.Reader.ReadAllAsync(CancellationToken.None))
        {
            foreach (var workshop in catalog.All.Where(workshop => MintCapabilities.Of(workshop) is not null))
            {
                if (runs.GetValueOrDefault(workshop.Slug) is var last and not { IsCompleted: false })
                {
                    var lastFailure = last is null ? null : await last;
                    runs[workshop.Slug] = Task.Run(
                        () => RunAsync(workshop, lastFailure, stoppingToken),
                        CancellationToken.None
                    );
                }
            }
        }

        await Task.WhenAll(runs.Values);
    }

    /// <summary>Gives why it failed, so that an outage is logged once.</summary>
    private async Task<string?> RunAsync(Workshop workshop, string? lastFailure, CancellationToken stopping)
    {
        try
        {
            await services.GetRequiredService<MintRunner>().RunAsync(workshop, stopping);
            await services.GetRequiredService<HandoverBook>().ForgetSecretsAsync(workshop);
            return null;
        }
        catch (Exception failure)
        {
            if (failure.Message != lastFailure && !stopping.IsCancellationRequested)
            {
                LogFailed(failure is LedgerUnavailableException ? null : failure, workshop.Slug, failure.Message);
            }

            return failure.Message;
        }
    }

    [LoggerMessage(401, LogLevel.Warning, "Minter cannot mint for {Workshop}, and keeps trying. {Reason}")]
    private partial void LogFailed(Exception? fault, string workshop, string reason);
}
