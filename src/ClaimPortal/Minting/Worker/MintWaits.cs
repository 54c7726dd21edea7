using Microsoft.Extensions.Hosting;
using Minter.Ledger.Minting;

namespace Minter.ClaimPortal.Minting.Worker;

/// <summary>Lets a request wait for the provider, until the work is done or held up, or a time limit passes.</summary>
internal sealed class MintWaits(
    MintWorker worker,
    MintReports reports,
    MintSchedule schedule,
    MintOptions options,
    IHostApplicationLifetime host,
    TimeProvider time
)
{
    private static readonly MintStep[] Repairs =
    [
        MintStep.Strays,
        MintStep.Changes,
        MintStep.Guardrail,
        MintStep.Creation,
        MintStep.Binding,
    ];

    public Task WaitForKeyAsync(Workshop workshop, string keyId, TimeSpan? patience = null) =>
        WaitAsync(workshop, patience, async () =>
            await reports.StandingAsync(workshop, keyId)
                is not { IsReady: false, Minted.Stage: not MintStage.Removed } standing
            || (standing.Minted.Stage == MintStage.Queued && await DelayOfAsync(workshop, standing) is not null)
        );

    public Task WaitForChangeAsync(Workshop workshop, string keyId) =>
        WaitAsync(workshop, null, async () =>
            await reports.StandingAsync(workshop, keyId) is not { HasUnsentChange: true } standing
            || standing.Minted.RetryAt > time.GetUtcNow()
            || IsHeldUp((await schedule.StepsAsync(workshop))[(int)MintStep.Changes])
        );

    /// <summary>Why a queued key is not about to be made, if that is so.</summary>
    public async Task<MintDelay?> DelayOfAsync(Workshop workshop, MintStanding standing)
    {
        var steps = await schedule.StepsAsync(workshop);
        var now = time.GetUtcNow();
        MintStep[] needed =
        [
            MintStep.Creation,
            MintStep.Strays,
            .. await reports.AwaitsGuardrailAsync(workshop) ? new[] { MintStep.Guardrail } : [],
        ];
        var step = needed.Select(kind => steps[(int)kind]).FirstOrDefault(IsHeldUp);
        if (standing.Minted is { Problem: { } rejection, RetryAt: { } retryAt } && retryAt > now)
        {
            return new(false, rejection, retryAt - now);
        }

        if (step is not null)
        {
            return new(step.IsRateLimited, step.Problem!, step.RetryAt!.Value - now);
        }

        var can = MintCapabilities.Of(workshop)!;
        if (can.CreationsPerMinute is not { } perMinute)
        {
            return null;
        }

        // Each new key lowers both this minute's remainder and the place in the queue. The place is read last, or the wait could come
        // out too long.
        var left = await reports.PaceLeftAsync(workshop);
        return (await reports.StandingAsync(workshop, standing.Minted.KeyId))?.Place - left is > 0 and var ahead
            ? new(
                true,
                $"{can.Provider.Title} makes {perMinute} keys a minute.",
                TimeSpan.FromMinutes((ahead + perMinute - 1) / perMinute)
            )
            : null;
    }

    /// <summary>Gives why it failed, or null.</summary>
    public async Task<string?> SyncAsync(Workshop workshop, string actor)
    {
        if (MintCapabilities.Of(workshop)!.ReadsUsageWithSubKey && !await schedule.HasKeysAsync(workshop))
        {
            return null;
        }

        await schedule.AskAsync(workshop, [MintStep.Usage], actor, "sync usage");
        await WaitAsync(workshop, null, async () =>
            await UsageAsync() is var step && (!step.IsAskedFor || IsHeldUp(step))
        );
        return await UsageAsync() is { IsAskedFor: true } unfinished
            ? unfinished.Problem ?? $"{workshop.Upstream.Preset.Title} is slow to answer."
            : null;

        async Task<MintStepRow> UsageAsync() => (await schedule.StepsAsync(workshop))[(int)MintStep.Usage];
    }

    /// <summary>Tries again now whatever has failed.</summary>
    public async Task RetryAsync(Workshop workshop, string actor)
    {
        var usageHasFailed = (await schedule.StepsAsync(workshop))[(int)MintStep.Usage].Problem is not null;
        await schedule.AskAsync(
            workshop,
            usageHasFailed ? [.. Repairs, MintStep.Usage] : Repairs,
            actor,
            "retry minting"
        );
        await WaitAsync(workshop, null, async () =>
            await reports.OverviewAsync(workshop) is not { } now
            || (now is { Unbound: 0, UnsentChanges: 0 } && !now.Problems.Any())
            || now.Steps.Any(IsHeldUp)
        );
    }

    private bool IsHeldUp(MintStepRow step) => step.RetryAt > time.GetUtcNow();

    private async Task WaitAsync(Workshop workshop, TimeSpan? patience, Func<Task<bool>> isOver)
    {
        if (MintCapabilities.Of(workshop) is null)
        {
            return;
        }

        var started = time.GetTimestamp();
        bool HasTime() =>
            time.GetElapsedTime(started) < (patience ?? options.Patience)
            && !host.ApplicationStopping.IsCancellationRequested;
        for (var pause = 25; HasTime() && !await isOver(); pause = Math.Min(pause * 3 / 2, 1000))
        {
            worker.Wake();
            await Task.Delay(TimeSpan.FromMilliseconds(pause), time);
        }
    }
}

/// <param name="Reason">For the organizer.</param>
internal sealed record MintDelay(bool IsRateLimit, string Reason, TimeSpan Wait);
