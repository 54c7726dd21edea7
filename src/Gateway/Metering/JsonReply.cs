using System.Text.Json;

namespace Minter.Gateway.Metering;

/// <summary>A reply in JSON, whole or as events. Its format says where to look, and what its events mean.</summary>
internal abstract class JsonReply : ReplyFacts
{
    private const int MaxItems = 1000;

    private HashSet<string>? _itemIds;
    private bool _sawChoices;

    /// <summary>The answers that have ended in the present document, and those of them that were cut short.</summary>
    private int _ended;
    private int _cut;

    public abstract Watch Places { get; }

    public override long? ProviderCostNanos => base.ProviderCostNanos ?? Counts.CostNanos;

    public override IEnumerable<string> ItemIds => _itemIds ?? [];

    public override long Searches => Counts.Searches ?? 0;

    public override bool IsAnswer => base.IsAnswer || _sawChoices;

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
        _sawChoices |= HasChoices;
        CountsOneChoice |= mark == Mark.OneCountedChoice;
        SawModel |= mark is not (Mark.Error or Mark.Type);
        return mark is not (Mark.Envelope or Mark.OneCountedChoice or Mark.Choice or Mark.Datum)
            && !(mark == Mark.Output && SawOutput);
    }

    public virtual void Take(Mark mark, ReadOnlySpan<byte> json)
    {
        switch (mark)
        {
            case Mark.Usage:
                HasUsage |= Counts.TryOverlay(json);
                break;
            case Mark.Output or Mark.Text:
                Text += mark == Mark.Text ? SizeOf(json) : default;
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
                _ended += reason is { Length: > 0 } ? 1 : 0;
                FinishedInError |= reason == "error";
                _cut += reason is "length" or "max_tokens" or "max_output_tokens" ? 1 : 0;
                SawOutput |= _cut > 0;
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

        // Routers say again why an answer ended, beside its usage.
        var isRepeat = isEvent && HasUsage && EndedAnswers > 0;
        EndedAnswers += isRepeat ? 0 : _ended;
        CutAnswers += isRepeat && CutAnswers > 0 ? 0 : _cut;
        _ended = _cut = 0;
        var passes = Interpret(isEvent);
        Type = null;
        HasUsage = false;
        HasChoices = false;
        HasError = false;
        return passes;
    }

    public override ReplyMeter StartMeter() => new JsonMeter(this);

    protected abstract bool Interpret(bool isEvent);

    /// <summary>The bytes of a list or an object are mostly not the model's.</summary>
    private static TextSize SizeOf(ReadOnlySpan<byte> json) =>
        json[0] == '"' ? TextSize.Of(json[1..^1]) : new(TextSize.Of(json).Words, 0);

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
