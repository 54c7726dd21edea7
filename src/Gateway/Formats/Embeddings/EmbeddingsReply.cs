using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Embeddings;

internal sealed class EmbeddingsReply : JsonReply
{
    private static readonly Watch Watched = new(("usage", Mark.Usage), ("error", Mark.Error), ("data", Mark.Output));

    public override Watch Places => Watched;

    protected override bool Interpret(bool isEvent)
    {
        Usage = HasUsage ? Counts.WithCacheInside(needsOutput: false) : Usage;
        return true;
    }
}
