using Minter.Gateway.Metering;

namespace Minter.Gateway.Wires;

internal sealed class EmbeddingsReply : ReplyFacts
{
    private static readonly Watch Watched = new(("usage", Mark.Usage), ("error", Mark.Error), ("data", Mark.Output));

    public override Watch Places => Watched;

    protected override bool Interpret(bool isEvent)
    {
        Usage = HasUsage ? Counts.AsOpenAI(needsOutput: false) : Usage;
        return true;
    }
}
