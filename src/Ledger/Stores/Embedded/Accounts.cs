using System.Runtime.InteropServices;
using Minter.Ledger.Holds;

namespace Minter.Ledger.Embedded;

internal sealed class WorkshopAccount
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
            _terms = _source is null ? null : WorkshopTerms.Of(_source).With(value?.Adjustments);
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
            _terms = WorkshopTerms.Of(file).With(State?.Adjustments);
        }

        return _terms;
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

/// <summary>What a key has used in the current UTC minute and day.</summary>
internal struct RateCounts
{
    public const long MillisecondsPerMinute = 60_000;
    public const long MillisecondsPerDay = 86_400_000;

    public long Minute;
    public long RequestsThisMinute;
    public long TokensThisMinute;
    public long Day;
    public long RequestsToday;
    public long Running;

    public void Roll(long now, long lastHeldAt)
    {
        var minute = now / MillisecondsPerMinute;
        var day = now / MillisecondsPerDay;
        if (HasBegun(minute, Minute, lastHeldAt / MillisecondsPerMinute))
        {
            Minute = Math.Max(Minute, minute);
            RequestsThisMinute = 0;
            TokensThisMinute = 0;
        }

        if (HasBegun(day, Day, lastHeldAt / MillisecondsPerDay))
        {
            Day = Math.Max(Day, day);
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
        Roll(now, lastHeldAt: now);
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
        RequestsToday = Math.Max(0, RequestsToday - (hold.HeldAt / MillisecondsPerDay == Day ? 1 : 0));
    }

    /// <summary>If a clock that was ahead has counted a later minute or day, compare with the last hold instead.</summary>
    private static bool HasBegun(long present, long latest, long lastHeld) =>
        present > latest || (present < latest && present > lastHeld);
}
