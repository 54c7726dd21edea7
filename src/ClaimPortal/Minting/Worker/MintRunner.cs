using Microsoft.Extensions.Logging;
using Minter.ClaimPortal.Minting.Providers;
using Minter.ClaimPortal.Minting.Steps;
using Minter.Ledger;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Worker;

/// <summary>Does all that is due at one workshop's provider, under a lease that keeps the other nodes out.</summary>
internal sealed partial class MintRunner(
    IEnumerable<IMintStep> steps,
    MintSchedule schedule,
    MintProviders providers,
    WorkshopCatalog catalog,
    LedgerOptions ledger,
    MintOptions options,
    TimeProvider time,
    ILogger<MintRunner> logger
)
{
    // Slow enough to stay under the number of failed calls at which Venice blocks an account.
    private static readonly TimeSpan AfterRejection = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan StaleAfter = TimeSpan.FromMinutes(2);

    // The embedded store has one process, so after a crash the next one need not wait for the lease to end.
    private readonly string _node = ledger.IsShared ? Guid.NewGuid().ToString("N") : "embedded";

    public async Task RunAsync(Workshop workshop, CancellationToken stopping)
    {
        if (!await IsAnyDueAsync(workshop) || !await schedule.TryLeaseAsync(workshop, _node))
        {
            return;
        }

        using var leased = new CancellationTokenSource();
        await using var stop = stopping.Register(() => leased.CancelAfter(options.StopGrace));
        var renewing = RenewAsync(workshop, leased);
        try
        {
            // A changed file ends the run, and the next one starts from it.
            while (
                !stopping.IsCancellationRequested
                && ReferenceEquals(catalog.Find(workshop.Slug), workshop)
                && await RunEachAsync(workshop, leased.Token)
            ) { }
        }
        catch (OperationCanceledException) when (leased.IsCancellationRequested)
        {
            // Unfinished work is in the database, so the next run takes it up.
        }
        finally
        {
            await leased.CancelAsync();
            await renewing;
            await schedule.ReleaseAsync(workshop, _node);
        }
    }

    private async Task<bool> IsAnyDueAsync(Workshop workshop)
    {
        var rows = await schedule.StepsAsync(workshop);
        var provider = providers.For(workshop, CancellationToken.None);
        foreach (var step in steps)
        {
            if (await IsDueAsync(step, new(workshop, provider, rows[(int)step.Kind])))
            {
                return true;
            }

            if (
                rows[(int)step.Kind] is { Problem: not null } row
                && time.GetUtcNow() - row.RetryAt >= (row.IsAskedFor ? TimeSpan.Zero : StaleAfter)
            )
            {
                // The work that failed has gone away, as when its key was revoked.
                await schedule.ClearProblemAsync(workshop, step.Kind);
            }
        }

        return false;
    }

    private async Task<bool> IsDueAsync(IMintStep step, MintJob job) =>
        !(job.Step.RetryAt > time.GetUtcNow()) && await step.IsDueAsync(job);

    /// <summary>Gives whether any step ran.</summary>
    private async Task<bool> RunEachAsync(Workshop workshop, CancellationToken leased)
    {
        var rows = await schedule.StepsAsync(workshop);
        var provider = providers.For(workshop, leased);
        var ran = false;
        foreach (var step in steps)
        {
            leased.ThrowIfCancellationRequested();
            var job = new MintJob(workshop, provider, rows[(int)step.Kind]);
            if (await IsDueAsync(step, job))
            {
                await RunOneAsync(step, job);
                ran = true;
            }
        }

        return ran;
    }

    private async Task RunOneAsync(IMintStep step, MintJob job)
    {
        var startedAt = time.GetUtcNow();
        try
        {
            await step.RunAsync(job);
            await schedule.NoteSuccessAsync(job.Workshop, job.Step, startedAt);
        }
        catch (ProviderException failure)
        {
            if (failure.Message != job.Step.Problem)
            {
                LogFailed(job.Workshop.Slug, step.Kind, failure.Message);
            }

            var isAboutOneKey =
                failure.Fault == ProviderFault.Rejected && step.Kind is MintStep.Creation or MintStep.Changes;
            await schedule.NoteFailureAsync(
                job.Workshop,
                step.Kind,
                failure.Message,
                isAboutOneKey ? AfterRejection : failure.RetryAfter,
                failure.Fault == ProviderFault.RateLimited
            );
        }
    }

    /// <summary>Ends the run once the lease cannot be kept.</summary>
    private async Task RenewAsync(Workshop workshop, CancellationTokenSource leased)
    {
        try
        {
            do
            {
                await Task.Delay(MintSchedule.Lease / 3, time, leased.Token);
            } while (await schedule.TryLeaseAsync(workshop, _node));
        }
        catch (Exception failure) when (failure is OperationCanceledException or LedgerUnavailableException)
        {
            // Either the run has ended, or the lease cannot be renewed and the run must end.
        }

        await leased.CancelAsync();
    }

    [LoggerMessage(
        400,
        LogLevel.Warning,
        "Minting for {Workshop} failed at the step {Step}, and is tried again. {Reason}"
    )]
    private partial void LogFailed(string workshop, MintStep step, string reason);
}
