using Microsoft.Extensions.Logging;

namespace Minter.Ledger.Upkeep;

/// <summary>Work that is repeated for as long as Minter runs, whatever failed the last time.</summary>
/// <param name="name">Completes "Minter cannot …".</param>
public sealed partial class Chore(string name, TimeSpan interval, Func<Task> work)
{
    /// <summary>Whether the first round comes without the interval before it.</summary>
    public bool RunsAtStart { get; init; }

    /// <summary>An outage is logged when it starts and when it ends, not on every try.</summary>
    public async Task RepeatAsync(TimeProvider time, ILogger logger, CancellationToken stopping)
    {
        var failing = false;
        for (var wait = RunsAtStart ? TimeSpan.Zero : interval; ; wait = interval)
        {
            await Task.Delay(wait, time, stopping)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
            if (stopping.IsCancellationRequested)
            {
                return;
            }

            try
            {
                await work();
                if (failing)
                {
                    LogRecovered(logger, name);
                }

                failing = false;
            }
            catch (Exception failure)
            {
                if (!failing)
                {
                    LogFailed(logger, failure is LedgerUnavailableException ? null : failure, name, failure.Message);
                }

                failing = true;
            }
        }
    }

    [LoggerMessage(100, LogLevel.Warning, "Minter cannot {Chore}, and keeps trying. {Reason}")]
    private static partial void LogFailed(ILogger logger, Exception? fault, string chore, string reason);

    [LoggerMessage(101, LogLevel.Information, "Minter can {Chore} again.")]
    private static partial void LogRecovered(ILogger logger, string chore);
}
