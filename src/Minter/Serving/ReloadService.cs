using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Minter.Ledger.Prices;
using Minter.Ledger.Upkeep;

namespace Minter.Serving;

/// <summary>Polls the folder, since mounted volumes often send no notice of a change, and logs what changed.</summary>
internal sealed partial class ReloadService(
    ServedFiles files,
    WorkshopCatalog catalog,
    FileAudit audit,
    TimeProvider time,
    ILogger<ReloadService> logger
) : BackgroundService
{
    // Apart, so that files are still reloaded while the database is away.
    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(
            ReloadAsync(stoppingToken),
            new Chore(
                "audit changes of the workshop files",
                TimeSpan.FromMilliseconds(250),
                audit.RecordAsync
            ).RepeatAsync(time, logger, stoppingToken)
        );

    private async Task ReloadAsync(CancellationToken stoppingToken)
    {
        catalog.All.ToList().ForEach(LogCautions);
        LogChanges(catalog.All, []);
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(500), time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var workshops = catalog.All;
            var problems = catalog.Problems;
            try
            {
                if (files.Poll())
                {
                    LogChanges(workshops, problems);
                }
            }
            catch (Exception failure)
            {
                // No file may take down the workshops that are running.
                LogFailure(failure);
            }
        }
    }

    private void LogChanges(IReadOnlyList<Workshop> workshopsBefore, IReadOnlyList<string> problemsBefore)
    {
        foreach (var workshop in catalog.All.Where(now => !workshopsBefore.Any(before => ReferenceEquals(before, now))))
        {
            LogApplied(workshop.Slug);
            LogCautions(workshop);
        }

        foreach (var workshop in workshopsBefore.Where(before => catalog.Find(before.Slug) is null))
        {
            LogRemoved(workshop.Slug);
        }

        foreach (var problem in catalog.Problems.Except(problemsBefore))
        {
            LogProblem(problem);
        }
    }

    private void LogCautions(Workshop workshop) =>
        PriceCautions.For(workshop).ToList().ForEach(caution => LogProblem($"{workshop.Slug}: {caution.Message}"));

    [LoggerMessage(700, LogLevel.Information, "The saved file of {Workshop} is in force.")]
    private partial void LogApplied(string workshop);

    [LoggerMessage(
        701,
        LogLevel.Information,
        "{Workshop} has no file any more. Its keys stop working; its history is kept."
    )]
    private partial void LogRemoved(string workshop);

    [LoggerMessage(702, LogLevel.Warning, "{Problem}")]
    private partial void LogProblem(string problem);

    [LoggerMessage(703, LogLevel.Error, "The workshop files could not be reloaded.")]
    private partial void LogFailure(Exception failure);
}
