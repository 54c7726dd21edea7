using Minter.Gateway.Metering;

namespace Minter.Gateway.Wires;

internal sealed class ChatReply(bool wantsUsageChunk) : ReplyFacts
{
    private static readonly Watch Watched = new(
        ("usage", Mark.Usage),
        ("x_groq.usage", Mark.Usage),
        ("error", Mark.Error),
        ("choices[]", Mark.Choice),
        ("choices[].delta.role", Mark.None),
        ("choices[].delta.*", Mark.Output),
        ("choices[].message", Mark.Output)
    );

    private bool _hasRunningTotal;

    public override Watch Places => Watched;

    public override void EndStream()
    {
        base.EndStream();
        Usage = _hasRunningTotal ? Counts.AsOpenAI(needsOutput: true) : Usage;
    }

    protected override bool Interpret(bool isEvent)
    {
        var isUsageOnly = isEvent && HasUsage && !HasChoices && !HasError;
        _hasRunningTotal |= HasUsage;
        if (isUsageOnly || (HasUsage && !isEvent))
        {
            Usage = Counts.AsOpenAI(needsOutput: true);
        }
        else if (HasChoices && HasUsage)
        {
            Usage = null;
        }

        // Clients that did not ask for it index into its empty `choices`.
        return !isUsageOnly || wantsUsageChunk;
    }
}
