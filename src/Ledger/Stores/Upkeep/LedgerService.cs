using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Minter.Ledger.StoredItems;
using Minter.Ledger.TopUps;

namespace Minter.Ledger.Upkeep;

/// <summary>Starts the ledger before the server listens, runs its chores, and flushes it after the last request has ended.</summary>
internal sealed partial class LedgerService(
    ILedgerStore store,
    Database database,
    WorkshopCatalog catalog,
    TopUpBook topUps,
    RefillRecorder refills,
    StoredItemBook storedItems,
    UsageRetention retention,
    Scrubber scrubber,
    TimeProvider time,
    ILogger<LedgerService> logger
) : IHostedService, IDisposable
{
    private static readonly TimeSpan FlushPatience = TimeSpan.FromSeconds(20);

    private readonly CancellationTokenSource _stopping = new();
    private Task? _chores;

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        await store.StartAsync();
        catalog.Clock = time;
        Chore[] chores =
        [
            .. store.Chores,
            new("record refusals and stored responses", TimeSpan.FromSeconds(1), database.FlushQueuesAsync),
            new("record when budgets refill", TimeSpan.FromMilliseconds(250), refills.RecordAsync),
            new("end what was added for one period", TimeSpan.FromSeconds(2), topUps.UndoLapsedAsync),
            new("forget old stored responses", TimeSpan.FromHours(1), storedItems.ForgetOldAsync),
            new("finish an erasure", TimeSpan.FromMinutes(1), scrubber.ScrubIfDueAsync) { RunsAtStart = true },
            new("forget old usage rows", TimeSpan.FromHours(1), () => retention.ForgetOldAsync(_stopping.Token))
            {
                RunsAtStart = true,
            },
        ];
        _chores = Task.WhenAll(chores.Select(chore => chore.RepeatAsync(time, logger, _stopping.Token)));
    }

    // The host's deadline is ignored: slow streams may have used it up, and the record must still be flushed.
    public async Task StopAsync(CancellationToken cancellationToken)
    {
        if (Interlocked.Exchange(ref _chores, null) is not { } chores)
        {
            return;
        }

        await _stopping.CancelAsync();
        try
        {
            await FinishAsync(chores).WaitAsync(FlushPatience, time, CancellationToken.None);
        }
        catch (Exception failure) when (failure is LedgerUnavailableException or TimeoutException)
        {
            LogNotFlushed(failure.Message);
        }
    }

    public void Dispose()
    {
        if (_chores is not null && !_stopping.IsCancellationRequested)
        {
            _stopping.Cancel();
        }

        _stopping.Dispose();
    }

    private async Task FinishAsync(Task chores)
    {
        await chores;
        await store.StopAsync();
        await database.FlushQueuesAsync();
        await refills.RecordAsync();
    }

    [LoggerMessage(
        102,
        LogLevel.Warning,
        "Some usage is not in the database yet; the next start or another node records it. {Reason}"
    )]
    private partial void LogNotFlushed(string reason);
}
