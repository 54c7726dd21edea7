namespace Minter.Gateway.Metering;

/// <summary>What a reply has shown so far. Each format has its own kind, with the meter that reads it.</summary>
internal abstract class ReplyFacts
{
    /// <summary>The usage of the whole reply. Running totals, as some streams give, count only once the stream has ended.</summary>
    public ReportedUsage? Usage { get; protected set; }

    public bool SawOutput { get; protected set; }

    public bool SawError { get; protected set; }

    /// <summary>The latest error, as JSON.</summary>
    public byte[]? Error { get; protected set; }

    /// <summary>Whether anything suggests that the request got as far as a model.</summary>
    public bool SawModel { get; set; }

    /// <summary>False for a reply that may hold output where Minter does not look.</summary>
    public bool IsUnderstood { get; set; } = true;

    public bool FinishedInError { get; protected set; }

    /// <summary>How many of its answers have ended at the output limit.</summary>
    public int CutAnswers { get; protected set; }

    /// <summary>How many of its answers have said why they ended.</summary>
    public int EndedAnswers { get; protected set; }

    /// <summary>Of its answers' text, at least.</summary>
    public TextSize Text { get; protected set; }

    /// <summary>Whether it is from a server whose usage covers only one of several answers.</summary>
    public bool CountsOneChoice { get; protected set; }

    public virtual long? ProviderCostNanos => Usage?.ProviderCostNanos;

    /// <summary>Whether the event that tells a client to stop reading has come.</summary>
    public bool HasEnded { get; protected set; }

    public int Images { get; protected set; }

    /// <summary>The web searches that the provider has run.</summary>
    public virtual long Searches => 0;

    public string? ResponseId { get; protected set; }

    public virtual IEnumerable<string> ItemIds => [];

    /// <summary>Whether a stored item stands for what a search has found, which is input and not output.</summary>
    public virtual bool IsSearchItem(string id) => false;

    /// <summary>Whether it is an answer of the format at all, be it an error.</summary>
    public virtual bool IsAnswer => SawOutput || SawError || Usage is not null;

    /// <summary>Gives the meter that the reply's bytes pass through, and that fills in these facts.</summary>
    public abstract ReplyMeter StartMeter();

    /// <summary>A meter to use instead, where the reply's label or its first bytes call for one. The reply may be empty.</summary>
    public virtual ReplyMeter? OtherMeterFor(string label, ReadOnlySpan<byte> start) => null;

    /// <summary>The reply has ended in good order, with <c>[DONE]</c> or without.</summary>
    public virtual void EndStream() => HasEnded = true;
}
