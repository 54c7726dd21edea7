using Minter.Gateway.Metering;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Formats.Common;

/// <summary>A reply that has its answers in <c>choices</c>, as chat and completions do.</summary>
internal sealed class ChoicesReply(bool wantsUsageChunk) : JsonReply
{
    private static readonly Watch Watched = new([
        ("usage", Mark.Usage),
        .. KnownProviders.All.SelectMany(profile => profile.UsagePaths).Select(path => (path, Mark.Usage)),
        .. KnownProviders
            .All.Select(profile => profile.SignOfOneCountedChoice)
            .OfType<string>()
            .Select(path => (path, Mark.OneCountedChoice)),
        ("error", Mark.Error),
        ("id", Mark.Envelope),
        ("model", Mark.Envelope),
        ("choices", Mark.Envelope),
        ("choices[]", Mark.Choice),
        ("choices[].usage", Mark.Usage),
        ("choices[].error", Mark.Error),
        ("choices[].finish_reason", Mark.Finish),
        ("choices[].text", Mark.Text),
        ("choices[].delta.content", Mark.Text),
        ("choices[].delta.reasoning_content", Mark.Text),
        ("choices[].delta.role", Mark.None),
        ("choices[].delta.usage", Mark.Usage),
        ("choices[].delta.images[]", Mark.Datum),
        ("choices[].delta.*", Mark.Output),
        ("choices[].message.content", Mark.Text),
        ("choices[].message.reasoning_content", Mark.Text),
        ("choices[].message.tool_calls", Mark.Text),
        ("choices[].message.role", Mark.None),
        ("choices[].message.images[]", Mark.Datum),
        ("choices[].message.*", Mark.Output),
    ]);

    private bool _hasRunningTotal;

    public override Watch Places => Watched;

    public override bool Begin(Mark mark)
    {
        Images += mark == Mark.Datum ? 1 : 0;
        SawOutput |= Images > 0;
        return base.Begin(mark);
    }

    public override void EndStream()
    {
        base.EndStream();
        Usage = _hasRunningTotal ? Counts.WithCacheInside(needsOutput: true) : Usage;
    }

    protected override bool Interpret(bool isEvent)
    {
        var isUsageOnly = isEvent && HasUsage && !HasChoices && !HasError;
        _hasRunningTotal |= HasUsage;
        if (isUsageOnly || (HasUsage && !isEvent))
        {
            Usage = Counts.WithCacheInside(needsOutput: true);
        }
        else if (HasChoices && HasUsage)
        {
            Usage = null;
        }

        // Clients that did not ask for it index into its empty `choices`.
        return !isUsageOnly || wantsUsageChunk;
    }
}
