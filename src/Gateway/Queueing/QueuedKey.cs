namespace Minter.Gateway.Queueing;

/// <summary>One key's calls on this node. Moments are times since the line was made, and the line's lock guards it.</summary>
internal sealed class QueuedKey(string id)
{
    private long _requestsToday;
    private long _pacedMinute;

    public string Id => id;

    /// <summary>All of its calls on this node, whether they upload, wait or run.</summary>
    public int Calls { get; set; }

    public HashSet<Ticket> Waiting { get; } = [];

    /// <summary>The waiting call that stands for the others until the next sweep. Null once one has come or gone.</summary>
    public Ticket? Front { get; set; }

    /// <summary>Those whose try has begun.</summary>
    public int Running { get; set; }

    /// <summary>Those of them that have their hold.</summary>
    public int Held { get; set; }

    /// <summary>Those of them that count against the limits that the file states.</summary>
    public int Counted { get; set; }

    public Gate Gate { get; } = new();

    /// <summary>As of the ledger's last answer.</summary>
    public Gate? GroupGate { get; set; }

    public TimeSpan LastServedAt { get; set; }

    public int RefusalsInARow { get; set; }

    /// <summary>Its calls wait from here on, if they came earlier.</summary>
    public TimeSpan ProgressAt { get; private set; }

    /// <summary>When one of its calls last had a try.</summary>
    public TimeSpan AskedAt { get; set; }

    /// <summary>Until when the stated rate is not asked again for this key.</summary>
    public TimeSpan RateAskAt { get; set; }

    /// <summary>The earliest that the stated rate has room for it.</summary>
    public TimeSpan RateFreeAt { get; set; }

    public bool WasServedSince(TimeSpan moment) => Held > 0 || (ProgressAt > TimeSpan.Zero && ProgressAt > moment);

    public void NoteProgress(TimeSpan at) => ProgressAt = at > ProgressAt ? at : ProgressAt;

    /// <summary>Finds in a refusal for the key's own sake the progress that this node does not see as the end of a call.</summary>
    public void NoteRefusal(HoldDecision decision, TimeSpan now, DateTimeOffset clock)
    {
        // Another node may take every place that comes free.
        if (decision.Rates.RequestsToday > _requestsToday)
        {
            NoteProgress(now);
        }

        _requestsToday = decision.Rates.RequestsToday;
        var (minute, intoIt) = Math.DivRem(clock.UtcTicks, TimeSpan.TicksPerMinute);
        if (decision.Verdict == Verdict.RequestsPerMinute && minute != _pacedMinute)
        {
            _pacedMinute = minute;
            NoteProgress(now + TimeSpan.FromTicks(TimeSpan.TicksPerMinute - intoIt));
        }
    }
}
