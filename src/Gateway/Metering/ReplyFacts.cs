using System.Text.Json;

namespace Minter.Gateway.Metering;

/// <summary>What a reply has shown so far. Each wire format says where to look, and what its events mean.</summary>
internal abstract class ReplyFacts
{
    private const int MaxItems = 1000;

    private HashSet<string>? _itemIds;

    public abstract Watch Places { get; }

    /// <summary>The usage of the whole reply. Running totals, as some streams give, count only once the stream has ended.</summary>
    public ReportedUsage? Usage { get; protected set; }

    public bool SawOutput { get; protected set; }

    public bool SawError { get; protected set; }

    /// <summary>The latest error, as JSON.</summary>
    public byte[]? Error { get; private set; }

    /// <summary>Whether anything suggests that the request got as far as a model.</summary>
    public bool SawModel { get; set; }

    /// <summary>False for a reply that may hold output where Minter does not look.</summary>
    public bool IsUnderstood { get; set; } = true;

    public bool SawChoices { get; private set; }

    public bool FinishedInError { get; private set; }

    /// <summary>Whether the answer ended at its output limit.</summary>
    public bool ReachedLimit { get; private set; }

    public long? ProviderCostNanos => Usage?.ProviderCostNanos ?? Counts.CostNanos;

    /// <summary>Whether the event that tells a client to stop reading has come.</summary>
    public bool HasEnded { get; protected set; }

    public int Images { get; protected set; }

    public string? ResponseId { get; private set; }

    public IEnumerable<string> ItemIds => _itemIds ?? [];

    /// <summary>The counts in the latest usage object, laid over the earlier ones.</summary>
    protected UsageFields Counts { get; } = new();

    /// <summary>The <c>type</c> of the present document.</summary>
    protected string? Type { get; private set; }

    protected bool HasUsage { get; private set; }

    protected bool HasChoices { get; private set; }

    protected bool HasError { get; private set; }

    /// <summary>A watched string, object or list begins. True to be given it whole.</summary>
    public virtual bool Begin(Mark mark)
    {
        HasChoices |= mark == Mark.Choice;
        HasError |= mark == Mark.Error;
        SawChoices |= HasChoices;
        SawModel |= mark is not (Mark.Error or Mark.Type);
        return mark is not (Mark.Envelope or Mark.Choice or Mark.Datum) && !(mark == Mark.Output && SawOutput);
    }

    public void Take(Mark mark, ReadOnlySpan<byte> json)
    {
        switch (mark)
        {
            case Mark.Usage:
                HasUsage |= Counts.TryOverlay(json);
                break;
            case Mark.Output:
                SawOutput |= json[1..^1].IndexOfAnyExcept(json[0] == '"' ? [] : " \t\r\n"u8) >= 0;
                break;
            case Mark.Error:
                Error = json.ToArray();
                break;
            case Mark.Cost:
                Counts.OverlayCost(json);
                break;
            case Mark.Finish:
                // A model can spend its whole limit on reasoning that it does not show.
                var reason = TextOf(json);
                FinishedInError |= reason == "error";
                ReachedLimit |= reason is "length" or "max_tokens" or "max_output_tokens";
                SawOutput |= ReachedLimit;
                break;
            case Mark.Type:
                Type = TextOf(json);
                break;
            case Mark.ResponseId:
                ResponseId = TextOf(json);
                break;
            case Mark.ItemId when TextOf(json) is { } id && (_itemIds ??= []).Count < MaxItems:
                _itemIds.Add(id);
                break;
        }
    }

    /// <summary>A plain reply, or one event, has been read. False to keep that event from the caller.</summary>
    public bool EndDocument(bool isEvent)
    {
        SawError |= HasError || Type == "error";
        var passes = Interpret(isEvent);
        (Type, HasUsage, HasChoices, HasError) = (null, false, false, false);
        return passes;
    }

    /// <summary>The stream has ended in good order, with <c>[DONE]</c> or without.</summary>
    public virtual void EndStream() => HasEnded = true;

    protected abstract bool Interpret(bool isEvent);

    public static string? TextOf(ReadOnlySpan<byte> json)
    {
        try
        {
            var reader = new Utf8JsonReader(json);
            return reader.Read() && reader.TokenType == JsonTokenType.String ? reader.GetString() : null;
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            return null;
        }
    }
}
