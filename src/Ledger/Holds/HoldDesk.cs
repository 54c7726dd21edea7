using System.Collections.Concurrent;

namespace Minter.Ledger.Holds;

/// <summary>Holds and settles for the request path, and lets a request wait while only other requests' holds are in its way.</summary>
public sealed class HoldDesk(ILedger ledger, LedgerOptions options, TimeProvider time)
{
    /// <summary>Settlements on other nodes give no signal here.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>A short call ends within this, and then no answer has to be shortened.</summary>
    private static readonly TimeSpan BeforeSharing = TimeSpan.FromSeconds(2);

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

    /// <summary>The request at the limit that its equal share of the free money pays for. Null where the least does not fit.</summary>
    private static HoldRequest? Shared(HoldRequest request, long freeNanos, int waiters) =>
        request is { SharedOutputTokens: { } least, NanosPerOutputToken: > 0 and var unit }
        && least <= (freeNanos - request.FixedNanos) / unit
            ? request with
            {
                WantedOutputTokens = Math.Max(least, ((freeNanos / waiters) - request.FixedNanos) / unit),
            }
            : null;

    private async Task<HoldDecision> WaitAsync(HoldRequest request, HoldDecision decision, CancellationToken callerLeft)
    {
        var startedAt = time.GetTimestamp();
        using var patience = new CancellationTokenSource(options.BusyWait, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(patience.Token, callerLeft);
        try
        {
            while (IsBusy(decision))
            {
                decision = await WaitInLineAsync(request, decision.Verdict, startedAt, either.Token);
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
        long startedAt,
        CancellationToken cancellation
    )
    {
        var line =
            obstacle == Verdict.KeyBusy
                ? _keyLines.GetOrAdd(request.Key.KeyId, _ => new())
                : _workshopLines.GetOrAdd(request.Workshop.Slug, _ => new());
        using var turn = await line.EnterAsync(cancellation);
        while (true)
        {
            var settled = line.NextSettlement();
            var decision = await ledger.TryHoldAsync(request);
            if (
                decision.Verdict == obstacle
                && time.GetElapsedTime(startedAt) >= BeforeSharing
                && Shared(request, decision.FreeNanos, 1 + line.Behind) is { } lowered
            )
            {
                decision = await ledger.TryHoldAsync(lowered);
            }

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
        private readonly AsyncLock _front = new();
        private volatile TaskCompletionSource? _settlement;
        private int _behind;

        public int Behind => Volatile.Read(ref _behind);

        public async Task<IDisposable> EnterAsync(CancellationToken cancellation)
        {
            Interlocked.Increment(ref _behind);
            try
            {
                return await _front.EnterAsync(cancellation);
            }
            finally
            {
                Interlocked.Decrement(ref _behind);
            }
        }

        public Task NextSettlement() => (_settlement = new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

        public void Wake() => _settlement?.TrySetResult();
    }
}
