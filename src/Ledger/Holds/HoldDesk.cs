using System.Collections.Concurrent;

namespace Minter.Ledger.Holds;

/// <summary>Holds and settles for the request path, and lets a request wait while only other requests' holds are in its way.</summary>
public sealed class HoldDesk(ILedger ledger, LedgerOptions options, TimeProvider time)
{
    /// <summary>Settlements on other nodes give no signal here.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly ConcurrentDictionary<string, Line> _keyLines = new();
    private readonly ConcurrentDictionary<string, Line> _workshopLines = new();

    /// <summary>The verdict is a busy one only after the whole wait. Once cancelled, nothing is held.</summary>
    /// <exception cref="LedgerUnavailableException">The store cannot answer.</exception>
    public async ValueTask<HoldDecision> HoldAsync(HoldRequest request, CancellationToken callerLeft)
    {
        var decision = await ledger.TryHoldAsync(request);
        return IsBusy(decision) ? await WaitAsync(request, decision, callerLeft) : decision;
    }

    /// <inheritdoc cref="ILedger.SettleAsync"/>
    public async ValueTask<long?> SettleAsync(Hold hold, Charge charge)
    {
        var remaining = await ledger.SettleAsync(hold, charge);
        _keyLines.GetValueOrDefault(hold.KeyId)?.Wake();
        _workshopLines.GetValueOrDefault(hold.Workshop)?.Wake();
        return remaining;
    }

    private static bool IsBusy(HoldDecision decision) => decision.Verdict is Verdict.KeyBusy or Verdict.WorkshopBusy;

    private async Task<HoldDecision> WaitAsync(HoldRequest request, HoldDecision decision, CancellationToken callerLeft)
    {
        using var patience = new CancellationTokenSource(options.BusyWait, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(patience.Token, callerLeft);
        try
        {
            while (IsBusy(decision))
            {
                decision = await WaitInLineAsync(request, decision.Verdict, either.Token);
            }

            return decision;
        }
        catch (OperationCanceledException) when (!callerLeft.IsCancellationRequested)
        {
            return await ledger.TryHoldAsync(request);
        }
    }

    /// <summary>Only the first in a line asks the store, so a crowd of waiters costs no more than one.</summary>
    private async Task<HoldDecision> WaitInLineAsync(
        HoldRequest request,
        Verdict obstacle,
        CancellationToken cancellation
    )
    {
        var line =
            obstacle == Verdict.KeyBusy
                ? _keyLines.GetOrAdd(request.Key.KeyId, _ => new())
                : _workshopLines.GetOrAdd(request.Workshop.Slug, _ => new());
        using var turn = await line.Front.EnterAsync(cancellation);
        while (true)
        {
            var settled = line.NextSettlement();
            var decision = await ledger.TryHoldAsync(request);
            if (decision.Verdict != obstacle)
            {
                return decision;
            }

            await settled
                .WaitAsync(PollInterval, time, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    private sealed class Line
    {
        private volatile TaskCompletionSource? _settlement;

        public AsyncLock Front { get; } = new();

        public Task NextSettlement() => (_settlement = new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

        public void Wake() => _settlement?.TrySetResult();
    }
}
