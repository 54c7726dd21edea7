using System.Runtime.InteropServices;
using Minter.Ledger.Holds;

namespace Minter.Ledger.Embedded;

/// <param name="changedAt">When the latest version of the file came.</param>
internal sealed class WorkshopAccount(Func<DateTimeOffset> changedAt)
{
    public Balance Balance;

    private readonly Dictionary<string, Balance> _groups = [];
    private Workshop? _source;
    private WorkshopTerms? _terms;

    /// <summary>The groups that hold an estimate now.</summary>
    public HashSet<string?> EstimatingGroups { get; } = [];

    /// <summary>Known from the first hold on.</summary>
    public WorkshopTerms? Terms => _terms;

    public WorkshopState? State
    {
        get;
        set
        {
            field = value;
            _terms = _source is null ? null : TermsUnder(_source);
        }
    }

    public bool Paused => State?.Paused == true;

    /// <summary>Keys in no group share a balance, which limits nothing and is never shown.</summary>
    public ref Balance BalanceOf(string? group) =>
        ref CollectionsMarshal.GetValueRefOrAddDefault(_groups, group ?? "", out _);

    /// <summary>
    /// The terms of the latest saved version seen, so that a request that waited through an edit cannot bring back the
    /// old cap.
    /// </summary>
    public WorkshopTerms TermsOf(Workshop workshop)
    {
        var file = workshop.AsFiled();
        if (_terms is null || (!ReferenceEquals(file, _source) && file.SavedAt >= _source!.SavedAt))
        {
            _source = file;
            _terms = TermsUnder(file);
        }

        return _terms;
    }

    private WorkshopTerms TermsUnder(Workshop file)
    {
        var before = _terms?.Refills ?? State?.Refills ?? file.RefillsBeforeZones;
        return WorkshopTerms.Of(file).With(State?.Adjustments) with
        {
            Refills = before.Then(file.FiledRefills, changedAt(), isUnused: Balance.LastHeldAt == 0),
        };
    }
}

internal sealed class KeyAccount(KeyRow key, WorkshopAccount workshop)
{
    public Balance Balance;
    public RateCounts Rates;

    public KeyRow Key { get; set; } = key;

    public bool HoldsEstimate { get; set; }

    public WorkshopAccount Workshop => workshop;
}

/// <summary>What a key has used in the current minute and day.</summary>
internal struct RateCounts
{
    public const long MillisecondsPerMinute = 60_000;

    public long Minute;
    public long RequestsThisMinute;
    public long TokensThisMinute;

    /// <summary>When the day of <see cref="RequestsToday"/> began, in Unix milliseconds.</summary>
    public long Day;
    public long RequestsToday;
    public long Running;

    /// <param name="today">When the workshop's day began.</param>
    public void Roll(long now, long today, long lastHeldAt)
    {
        RollMinute(now, lastHeldAt);
        if (today > lastHeldAt && today != Day)
        {
            Day = Math.Max(Day, today);
            RequestsToday = 0;
        }
    }

    public void Start(long estimatedTokens)
    {
        RequestsThisMinute++;
        RequestsToday++;
        TokensThisMinute += estimatedTokens;
        Running++;
    }

    /// <summary>Swaps the estimate for the true count. In a later minute, only what the estimate missed is added.</summary>
    public void Finish(Hold hold, long tokens, long now)
    {
        RollMinute(now, lastHeldAt: now);
        var missed = tokens - hold.EstimatedTokens;
        TokensThisMinute = Math.Max(
            0,
            TokensThisMinute + (hold.HeldAt / MillisecondsPerMinute == Minute ? missed : Math.Max(0, missed))
        );
        Running--;
    }

    public void Uncount(Hold hold)
    {
        RequestsThisMinute = Math.Max(0, RequestsThisMinute - (hold.HeldAt / MillisecondsPerMinute == Minute ? 1 : 0));
        RequestsToday = Math.Max(0, RequestsToday - (hold.HeldAt >= Day ? 1 : 0));
    }

    /// <summary>If a clock that was ahead has counted a later minute, compare with the last hold instead.</summary>
    private void RollMinute(long now, long lastHeldAt)
    {
        var minute = now / MillisecondsPerMinute;
        if (minute > Minute || (minute < Minute && minute > lastHeldAt / MillisecondsPerMinute))
        {
            Minute = Math.Max(Minute, minute);
            RequestsThisMinute = 0;
            TokensThisMinute = 0;
        }
    }
}
