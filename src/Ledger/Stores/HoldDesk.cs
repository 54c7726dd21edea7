namespace Minter.Ledger.Holds;

/// <summary>
/// Holds and settles for a caller that has no line of its own, and asks again while only other requests' holds are in the way.
/// The gateway does not use it; it is kept as a released name.
/// </summary>
public sealed class HoldDesk(ILedger ledger, LedgerOptions options, TimeProvider time)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>How long a request waits before it takes its shared output limit.</summary>
    private static readonly TimeSpan BeforeSharing = TimeSpan.FromSeconds(2);

    /// <summary>The verdict is a busy one only after the whole wait. Once cancelled, nothing is held.</summary>
    /// <exception cref="LedgerUnavailableException">The store cannot answer.</exception>
    public async ValueTask<HoldDecision> HoldAsync(HoldRequest request, CancellationToken callerLeft)
    {
        var startedAt = time.GetTimestamp();
        var decision = await ledger.TryHoldAsync(request);
        while (decision.IsBusy && time.GetElapsedTime(startedAt) < options.BusyWait)
        {
            await Task.Delay(PollInterval, time, callerLeft);
            decision = await ledger.TryHoldAsync(request);
            if (
                decision.IsBusy
                && time.GetElapsedTime(startedAt) >= BeforeSharing
                && request.SharedOutputTokens is { } least
            )
            {
                decision = await ledger.TryHoldAsync(
                    request with
                    {
                        WantedOutputTokens = Math.Min(least, request.WantedOutputTokens),
                    }
                );
            }
        }

        return decision;
    }

    /// <inheritdoc cref="ILedger.SettleAsync"/>
    public ValueTask<long?> SettleAsync(Hold hold, Charge charge) => ledger.SettleAsync(hold, charge);
}
