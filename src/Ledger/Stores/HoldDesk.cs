using System.Collections.Concurrent;

namespace Minter.Ledger.Holds;

/// <summary>Holds and settles for the request path, and lets a request wait while only other requests' holds are in its way.</summary>
public sealed class HoldDesk(ILedger ledger, LedgerOptions options, TimeProvider time)
{
    /// <summary>Settlements on other nodes give no signal here.</summary>
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>How long a request waits before its output limit is lowered to fit. Short calls ahead of it end sooner.</summary>
    private static readonly TimeSpan BeforeSharing = TimeSpan.FromSeconds(2);

    private readonly ConcurrentDictionary<string, MoneyLine> _keyLines = new();
    private readonly ConcurrentDictionary<string, MoneyLine> _workshopLines = new();

    private readonly ConcurrentDictionary<(string Workshop, string Name), MoneyLine> _groupLines = new();

    /// <summary>Each member's group, as of its last decision.</summary>
    private readonly ConcurrentDictionary<string, string?> _groupOfKey = new();

    /// <summary>Once the first in a line has waited this long, each newer request waits as long before it may overtake.</summary>
    private TimeSpan Deference => options.BusyWait / 6;

    /// <summary>The verdict is a busy one only after the whole wait. Once cancelled, nothing is held.</summary>
    /// <exception cref="LedgerUnavailableException">The store cannot answer.</exception>
    public async ValueTask<HoldDecision> HoldAsync(HoldRequest request, CancellationToken callerLeft)
    {
        var group = _groupOfKey.GetValueOrDefault(request.Key.KeyId);
        var decision =
            IsOverdue(_keyLines.GetValueOrDefault(request.Key.KeyId)) ? new(Verdict.KeyBusy)
            : IsOverdue(LineOf(request.Workshop.Slug, group)) ? new(Verdict.GroupBusy) { GroupName = group }
            : IsOverdue(_workshopLines.GetValueOrDefault(request.Workshop.Slug)) ? new(Verdict.WorkshopBusy)
            : await ledger.TryHoldAsync(request);
        decision = IsBusy(decision) ? await WaitAsync(request, decision, callerLeft) : decision;
        if (decision.GroupName != group)
        {
            _groupOfKey[request.Key.KeyId] = decision.GroupName;
        }

        return decision;
    }

    /// <inheritdoc cref="ILedger.SettleAsync"/>
    public async ValueTask<long?> SettleAsync(Hold hold, Charge charge)
    {
        var remaining = await ledger.SettleAsync(hold, charge);
        _keyLines.GetValueOrDefault(hold.KeyId)?.First?.Wake();
        LineOf(hold.Workshop, hold.GroupName)?.First?.Wake();
        _workshopLines.GetValueOrDefault(hold.Workshop)?.First?.Wake();
        return remaining;
    }

    private static bool IsBusy(HoldDecision decision) =>
        decision.Verdict is Verdict.KeyBusy or Verdict.GroupBusy or Verdict.WorkshopBusy;

    /// <summary>The request, lowered to its equal share of the free money. Null if that money cannot pay for its shared limit.</summary>
    private static HoldRequest? Shared(HoldRequest request, long freeNanos, int waiters) =>
        request is { SharedOutputTokens: { } least, NanosPerOutputToken: > 0 and var unit }
        && least <= (freeNanos - request.FixedNanos) / unit
            ? request with
            {
                WantedOutputTokens = Math.Max(least, ((freeNanos / waiters) - request.FixedNanos) / unit),
            }
            : null;

    /// <summary>Whether a request has been in the line for so long that newer ones must let money gather for it.</summary>
    private bool IsOverdue(MoneyLine? line) =>
        line?.First is { } first && time.GetElapsedTime(first.StartedAt) > Deference;

    private MoneyLine? LineOf(string slug, string? group) =>
        group is null ? null : _groupLines.GetValueOrDefault((slug, group));

    private MoneyLine LineFor(HoldRequest request, HoldDecision busy) =>
        busy.Verdict switch
        {
            Verdict.KeyBusy => _keyLines.GetOrAdd(request.Key.KeyId, _ => new()),
            Verdict.GroupBusy => _groupLines.GetOrAdd((request.Workshop.Slug, busy.GroupName!), _ => new()),
            _ => _workshopLines.GetOrAdd(request.Workshop.Slug, _ => new()),
        };

    private async Task<HoldDecision> WaitAsync(HoldRequest request, HoldDecision decision, CancellationToken callerLeft)
    {
        var startedAt = time.GetTimestamp();
        using var patience = new CancellationTokenSource(options.BusyWait, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(patience.Token, callerLeft);
        try
        {
            while (IsBusy(decision))
            {
                decision = await WaitInLineAsync(request, decision, startedAt, either.Token);
            }

            return decision;
        }
        catch (OperationCanceledException) when (!callerLeft.IsCancellationRequested)
        {
            return await ledger.TryHoldAsync(request);
        }
    }

    /// <summary>The first in a line asks at every settlement. The others ask now and then, and go ahead if they fit.</summary>
    private async Task<HoldDecision> WaitInLineAsync(
        HoldRequest request,
        HoldDecision busy,
        long startedAt,
        CancellationToken cancellation
    )
    {
        var line = LineFor(request, busy);
        var obstacle = busy.Verdict;
        using var place = line.Join(startedAt);
        while (true)
        {
            var woken = place.NextWaking();
            var isFirst = line.First == place;
            var waited = time.GetElapsedTime(startedAt);
            if (isFirst || waited > Deference || !IsOverdue(line))
            {
                var decision = await ledger.TryHoldAsync(request);
                if (
                    decision.Verdict == obstacle
                    && waited >= BeforeSharing
                    && Shared(request, decision.FreeNanos, line.Length) is { } lowered
                )
                {
                    decision = await ledger.TryHoldAsync(lowered);
                }

                if (decision.Verdict != obstacle)
                {
                    return decision;
                }
            }

            await woken
                .WaitAsync(isFirst ? PollInterval : PollInterval * 10, time, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
        }
    }
}
