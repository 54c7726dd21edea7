using Minter.Gateway.Metering;

namespace Minter.Gateway.Formats.Images;

internal sealed class ImagesReply : JsonReply
{
    private static readonly Watch Watched = new(
        ("type", Mark.Type),
        ("usage", Mark.Usage),
        ("cost", Mark.Cost),
        ("error", Mark.Error),
        ("data[]", Mark.Datum)
    );

    private ReportedUsage? _sum;

    public override Watch Places => Watched;

    public override bool Begin(Mark mark)
    {
        Images += mark == Mark.Datum ? 1 : 0;
        return base.Begin(mark);
    }

    public override void EndStream()
    {
        base.EndStream();
        Usage = _sum;
    }

    // In a stream, each finished image reports its own usage.
    protected override bool Interpret(bool isEvent)
    {
        Images += Type == "image_generation.completed" ? 1 : 0;
        SawOutput |= Images > 0 || Type == "image_generation.partial_image";
        if (HasUsage && Counts.WithCacheInside(needsOutput: true) is { } usage)
        {
            _sum = _sum is { } sum
                ? new(
                    new(sum.Tokens.Prompt + usage.Tokens.Prompt, sum.Tokens.Output + usage.Tokens.Output),
                    sum.PromptTokens + usage.PromptTokens,
                    sum.ProviderCostNanos + usage.ProviderCostNanos
                )
                : usage;
            Counts.ForgetCounts();
        }

        return true;
    }
}
